"""Maps: `read.py` is the way in, and loads Shapely."""
