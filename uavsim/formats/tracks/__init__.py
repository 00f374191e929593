"""Timed positions of people."""

from uavsim.formats.tracks.read import identify, read_tracks

__all__ = ["identify", "read_tracks"]
