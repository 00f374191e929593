"""Means with 95% t intervals, and paired differences. A seed is the same crowd everywhere."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from uavsim.results.sweep import PAIRED

ROUNDING_ERROR = 1e-12
_SOLVER_ERROR = 1e-6


class Estimate(NamedTuple):
    """NaN where there are too few values."""

    mean: float
    low: float
    high: float


def estimate(values: ArrayLike) -> Estimate:
    """Missing values are left out, so a difference uses only the seeds that both sides have."""
    known = np.asarray(values, dtype=float)
    known = known[~np.isnan(known)]
    mean = float(known.mean()) if len(known) else math.nan
    if len(known) < 2:
        return Estimate(mean, math.nan, math.nan)
    half = float(stdtrit(len(known) - 1, 0.975) * known.std(ddof=1) / math.sqrt(len(known)))
    return Estimate(mean, mean - half, mean + half)


def best_possible_bound(shares: Sequence[float], count: int) -> float:
    """The most that the interval's lower end can be, once these shares are made up to `count`."""
    from scipy.optimize import minimize_scalar

    def low(others: float) -> float:
        return estimate([*shares, *[others] * (count - len(shares))]).low

    # The lower end is concave and symmetric in the others, so at its highest they are all equal.
    best = minimize_scalar(lambda x: -low(x), bounds=(0, 1), options={"xatol": 1e-9})
    return low(best.x) + _SOLVER_ERROR


def best_setting(shares: pd.DataFrame) -> int | None:
    """The row with the highest mean, the first on a tie. Rows are settings, columns seeds.

    Only the seeds that all rows have count, if any, or a row could win by failing on hard crowds.
    """
    known = shares.dropna(how="all")
    shared = known.dropna(axis="columns")
    means = (known if shared.empty else shared).mean(axis=1)
    return int(means.index[int(means.argmax())]) if len(means) else None


def summarise(figures: dict[str, pd.DataFrame], against: list[int] | None = None) -> pd.DataFrame:
    """A row a setting, from a table of settings by seeds for each figure.

    `against` has the row from which each row's differences are taken. By default it is the best.
    """
    best = best_setting(figures["satisfied_share"])
    parts = [_estimates(name, table) for name, table in figures.items()]
    for name in PAIRED:
        table = figures[name]
        differences = (
            table * math.nan if best is None else table - table.to_numpy()[against or best]
        )
        parts.append(_estimates(f"{name}_diff", differences))
    summary = pd.concat(parts, axis=1)
    summary.insert(0, "seeds", figures["distance_m"].count(axis=1))
    summary.insert(1, "best", summary.index == best)
    return summary


def _estimates(name: str, table: pd.DataFrame) -> pd.DataFrame:
    rows = [estimate(row) for row in table.to_numpy()]
    return pd.DataFrame(rows, index=table.index, columns=[name, f"{name}_low", f"{name}_high"])
