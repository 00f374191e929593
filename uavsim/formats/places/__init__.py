"""Positions without times: users, sites and courses."""

from uavsim.formats.places.course import read_course
from uavsim.formats.places.points import read_points, read_sites

__all__ = ["read_course", "read_points", "read_sites"]
