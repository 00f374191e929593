"""Choose the splits to believe where a runner's times do not rise."""

import numpy as np

from uavsim.units import Bools, Floats


def increasing_splits(time_s: Floats) -> Bools:
    """The most splits of each runner that rise. `time_s` is (runners, mats), NaN where missed.

    Dropping whatever is below an earlier split would let one wild time cost all those after it.
    """
    kept = ~np.isnan(time_s)
    latest_s = np.fmax.accumulate(time_s, axis=1)
    unsorted = (time_s[:, 1:] <= latest_s[:, :-1]).any(axis=1)
    if unsorted.any():
        # Between choices that keep as many, prefer the splits nearest to the runner's usual pace.
        pace = np.log(time_s[unsorted] / np.nanmedian(time_s, axis=0))
        deviation = abs(pace - np.nanmedian(pace, axis=1, keepdims=True))
        deviation += abs(pace) / 100  # of only two splits, the one nearer to the field's
        weight = 1 - deviation / (1 + deviation) / time_s.shape[1]
        kept[unsorted] = _heaviest_subsequence(time_s[unsorted], np.nan_to_num(weight, nan=-np.inf))
    return kept


def _heaviest_subsequence(time_s: Floats, weight: Floats) -> Bools:
    """For each row, the rising subsequence of greatest total weight."""
    rows = np.arange(len(time_s))
    total = weight.copy()
    previous = np.full(time_s.shape, -1)
    for mat in range(1, time_s.shape[1]):
        before = np.where(time_s[:, :mat] < time_s[:, [mat]], total[:, :mat], 0.0)
        total[:, mat] += before.max(axis=1)
        previous[:, mat] = np.where(before.max(axis=1) > 0, before.argmax(axis=1), -1)
    kept = np.zeros(time_s.shape, bool)
    mats = total.argmax(axis=1)
    while rows.size:
        kept[rows, mats] = True
        mats = previous[rows, mats]
        rows, mats = rows[mats >= 0], mats[mats >= 0]
    return kept
