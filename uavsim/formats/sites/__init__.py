"""Maps and no-fly zones: `read.py` and `zones.py` are the ways in. Both load Shapely."""
