"""What is built from a scenario and its files: people, masts, site, airspace and network."""
