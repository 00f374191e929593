"""Choose the splits to believe where a runner's times do not rise."""

import numpy as np

from uavsim.units import Bools, Floats


def rising_splits(time_s: Floats) -> Bools:
    """The most splits of each runner that rise. `time_s` is (runners, mats), NaN where missed.

    Dropping whatever is below an earlier split would let one wild time cost all those after it.
    """
    kept = ~np.isnan(time_s)
    latest_s = np.fmax.accumulate(time_s, axis=1)
    muddled = (time_s[:, 1:] <= latest_s[:, :-1]).any(axis=1)
    if muddled.any():
        # Between choices that keep as many, prefer the splits nearest to the runner's usual pace.
        pace = np.log(time_s[muddled] / np.nanmedian(time_s, axis=0))
        oddness = abs(pace - np.nanmedian(pace, axis=1, keepdims=True))
        oddness += abs(pace) / 100  # of only two splits, the one nearer to the field's
        worth = 1 - oddness / (1 + oddness) / time_s.shape[1]
        kept[muddled] = _best_chain(time_s[muddled], np.nan_to_num(worth, nan=-np.inf))
    return kept


def _best_chain(time_s: Floats, worth: Floats) -> Bools:
    """For each row, the rising subsequence of greatest total worth."""
    rows = np.arange(len(time_s))
    total = worth.copy()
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
