"""Steps 2 and 3 for a network that manages its load, where each step depends on the other."""
