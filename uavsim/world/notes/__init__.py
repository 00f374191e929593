"""Notes on settings that are valid, but unlikely to be what was meant."""
