"""Elementary functions that the compiler can vectorise, as it cannot a call to the C library.

Each is a Taylor series on a narrowed range, and takes only finite numbers.
"""

import math
from typing import Any

import numpy as np

from uavsim.compiled import compiled_form_of, inlined

LOG2_PER_DB = math.log2(10) / 10
_EXP2 = tuple(math.log(2) ** n / math.factorial(n) for n in range(12))
_LOG2 = tuple(2 / math.log(2) / (2 * n + 1) for n in range(12))
_ATAN_DEG = tuple(math.degrees((-1) ** n / (2 * n + 1)) for n in range(12))
_COS = tuple((-1) ** n / math.factorial(2 * n) for n in range(12))
_MANTISSA_BITS, _EXPONENT_BIAS = 52, 1023
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))


@inlined
def _series(x: float, terms: tuple[float, ...]) -> float:
    """Of twelve terms. They are written out, since a loop here would stop the vectorising."""
    a, b, c, d, e, f, g, h, i, j, k, m = terms
    high = g + x * (h + x * (i + x * (j + x * (k + x * m))))
    return a + x * (b + x * (c + x * (d + x * (e + x * (f + x * high)))))


@inlined
def exp2(x: float) -> float:
    """To 13 digits. Beyond ±1000 it stays level."""
    x = min(max(x, -1000.0), 1000.0)
    whole = np.floor(x + 0.5)
    power = np.int64((np.int32(whole) + _EXPONENT_BIAS) << _MANTISSA_BITS).view(np.float64)
    return float(power * _series(x - whole, _EXP2))


@inlined
def log2(x: float) -> float:
    """To 14 digits, for x above 0."""
    bits = np.float64(x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> _MANTISSA_BITS
    mantissa = np.int64(bits - (exponent << _MANTISSA_BITS)).view(np.float64)
    ratio = float((mantissa - 1) / (mantissa + 1))
    return float(np.int32(exponent)) + ratio * _series(ratio * ratio, _LOG2)


def exp(x: Any) -> Any:
    """NumPy's, so that a formula which uses it serves for arrays as well as in compiled loops."""
    return np.exp(x)


@compiled_form_of(exp)
def _exp(x: Any) -> Any:
    return exp2(x * math.log2(math.e))


@inlined
def linear(value_db: float) -> float:
    return exp2(value_db * LOG2_PER_DB)


@inlined
def atan2_deg(y: float, x: float) -> float:
    """To 1e-9 of a degree."""
    less, more = min(abs(x), abs(y)), max(max(abs(x), abs(y)), 1e-300)
    steep = less > math.tan(math.pi / 8) * more
    ratio = (less - more if steep else less) / (less + more if steep else more)
    angle = (45.0 if steep else 0.0) + ratio * _series(ratio * ratio, _ATAN_DEG)
    angle = 90 - angle if abs(y) > abs(x) else angle
    return math.copysign(180 - angle if x < 0 else angle, y)


@inlined
def cos(x: float) -> float:
    """To 1e-11, from -π to π."""
    return _series(x * x, _COS)
