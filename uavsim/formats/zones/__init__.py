"""No-fly zones. `read.py` is the way in, and loads Shapely; `detect.py` tells a file of them.

Each format gives the `Feature`s of `features.py`. Then `rules.py` reads their properties, and
`areas.py` puts their shapes on the map.
"""
