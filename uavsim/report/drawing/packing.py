"""Arrays as the page's script reads them: raw bytes in base64, a third the size of JSON."""

import base64

import numpy as np
from numpy.typing import ArrayLike


def packed(values: ArrayLike, dtype: str = "f4") -> dict[str, str]:
    """`dtype` is one that `unpack` in common.js knows: u1, i2, u4, f4 or f8."""
    raw = np.asarray(values).astype(f"<{dtype}").tobytes()
    return {"dtype": dtype, "base64": base64.b64encode(raw).decode()}
