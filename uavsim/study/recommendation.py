"""How often to re-place: the longest interval that is, with confidence, as good as the best."""

import math
from typing import Any

import pandas as pd

from uavsim.study.statistics import ROUNDING_ERROR, best_setting, estimate


def recommend(
    intervals_s: dict[int, float], figures: dict[str, pd.DataFrame], tolerance_share: float
) -> dict[str, Any]:
    """`intervals_s` maps the settings to compare, which are rows of `figures`, to their intervals.

    `setting` in the answer is None when the data cannot tell.
    """
    shares = figures["satisfied_share"].loc[sorted(intervals_s, key=intervals_s.__getitem__)]
    best = best_setting(shares)
    if (
        best is None
        or (shares.notna() & shares.loc[best].notna()).sum(axis=1).nlargest(2).min() < 2
    ):
        text = "The data cannot tell: a 95% interval needs two or more finished seeds with users."
        return {"setting": None, "interval_s": None, "text": text}
    losses = {row: estimate(shares.loc[best] - shares.loc[row]) for row in shares.index}
    limit = tolerance_share + ROUNDING_ERROR
    chosen = [row for row, loss in losses.items() if loss.high <= limit][-1]
    longer = [row for row in losses if intervals_s[row] > intervals_s[chosen]]
    undecided = [row for row in longer if not losses[row].low > limit]
    within = f"{100 * tolerance_share:g} point{'' if tolerance_share == 0.01 else 's'}"
    doubt = (
        f"cannot tell whether {' or '.join(_phrase(intervals_s[row]) for row in undecided)} stays "
        f"within {within} of the best, {_phrase(intervals_s[best])}. More seeds may settle it."
    )
    if chosen == best and undecided:
        text = f"The data {doubt}"
        if undecided[-1] != longer[-1]:
            text += f" Every interval tried above {intervals_s[undecided[-1]]:g} s loses more."
        return {"setting": None, "interval_s": None, "text": text}

    interval_s, loss = intervals_s[chosen], losses[chosen]
    advice = "Place once." if math.isinf(interval_s) else f"Re-place {_phrase(interval_s)}."
    if chosen == best:
        reason = "It has the highest satisfied share"
        reason += f", and every longer interval loses more than {within}." if longer else "."
    else:
        reason = (
            f"It loses {100 * loss.mean:.2f} points of satisfied share against the best, "
            f"{_phrase(intervals_s[best])}, and at most {100 * loss.high:.2f} at 95% confidence."
        )
    # Where the best is the advice itself, the saving is against the busiest schedule tried.
    against = int(shares.index[0]) if chosen == best else best
    saved_m, saved_wh = (
        estimate(figures[name].loc[against] - figures[name].loc[chosen]).mean
        for name in ("distance_m", "energy_wh")
    )
    sentences = [advice, reason]
    if against != chosen and not math.isnan(saved_m):
        sentences.append(
            f"Against {_phrase(intervals_s[against])}, it flies {abs(saved_m) / 1000:,.1f} km "
            f"{'less' if saved_m >= 0 else 'more'} and uses {abs(saved_wh):,.0f} Wh "
            f"{'less' if saved_wh >= 0 else 'more'}."
        )
    if not longer and math.isfinite(interval_s):
        sentences.append("No longer interval was tried.")
    return {
        "setting": int(chosen),
        "interval_s": interval_s if math.isfinite(interval_s) else "inf",
        "loss_share": loss.mean,
        "loss_share_high": loss.high,
        "saved_distance_m": None if math.isnan(saved_m) else saved_m,
        "saved_energy_wh": None if math.isnan(saved_wh) else saved_wh,
        "text": " ".join([*sentences, *([f"The data {doubt}"] if undecided else [])]),
    }


def _phrase(interval_s: float) -> str:
    return "placing once" if math.isinf(interval_s) else f"every {interval_s:g} s"
