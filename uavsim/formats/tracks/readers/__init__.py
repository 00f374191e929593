"""A module a format: `read(reading)` gives `Fixes`, and `recognises(head, name)` detects it."""
