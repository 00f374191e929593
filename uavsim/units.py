"""Array types, physical constants and unit conversions."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Shape = Any  # of Shapely, which has no types and is slow to load
Geometries = NDArray[Any]  # of those
Records = NDArray[Any]  # rows with named fields

LIGHT_M_S = 299_792_458.0
SECONDS_PER_HOUR = 3600.0
MARATHON_M = 42_195.0


def from_db(value_db: float) -> float:
    """Turn dB into a ratio, or dBm into mW."""
    return float(10.0 ** (value_db / 10.0))
