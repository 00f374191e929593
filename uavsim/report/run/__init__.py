"""A run's report. `draw.py` puts it together."""
