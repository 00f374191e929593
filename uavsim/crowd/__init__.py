"""Where people are at a given time."""
