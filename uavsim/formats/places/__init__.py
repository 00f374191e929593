"""Positions without times: users, sites and courses."""

from uavsim.formats.places.course import read_course
from uavsim.formats.places.masts import read_sites
from uavsim.formats.places.points import read_points

__all__ = ["read_course", "read_points", "read_sites"]
