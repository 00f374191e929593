"""Flight and power."""
