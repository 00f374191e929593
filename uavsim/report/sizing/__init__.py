"""The report of a sizing."""
