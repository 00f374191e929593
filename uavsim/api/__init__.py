"""The public functions that score, place and simulate."""
