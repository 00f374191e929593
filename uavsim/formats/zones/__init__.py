"""No-fly zones. `read.py` is the way in, and loads Shapely; `detect.py` tells a file of them.

Each format gives the `Feature`s of `areas.py`, which puts their shapes on the map. `rules.py` reads
their properties.
"""
