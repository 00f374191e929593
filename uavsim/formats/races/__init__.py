"""Race results."""

from uavsim.formats.races.splits import read_splits

__all__ = ["read_splits"]
