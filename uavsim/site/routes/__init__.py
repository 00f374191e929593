"""Shortest routes round polygons, for people and for UAVs. `router.py` is the way in."""
