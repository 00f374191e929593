"""A sweep's report. `draw.py` puts it together."""
