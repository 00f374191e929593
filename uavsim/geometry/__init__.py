"""Plane geometry and the map projection."""
