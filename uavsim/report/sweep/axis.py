"""An axis for a varied key, whose values may be numbers, infinite, or words."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from uavsim.report.drawing.figures import literal, width_pt
from uavsim.report.sweep.labels import key_label, value_labels
from uavsim.units import Bools, Floats

_LENGTH_PT = 245  # a little less than the axis gets, so that labels are never too close
_TICK_PT = 8.5
_APART = 0.2  # from the scale's end to a value that has no place on it, in lengths of the scale


@dataclass(frozen=True)
class KeyAxis:
    name: str
    values: list[Any]
    labels: list[str]
    positions: Floats
    on_scale: Bools  # only these may be joined by a line
    ordered: bool = False
    logarithmic: bool = False

    def limits(self) -> tuple[float, float]:
        margin = 0.07 if self.on_scale.any() else 0.5
        return self.positions[0] - margin, self.positions[-1] + margin


def key_axis(key: str, column: "pd.Series[Any]") -> KeyAxis:
    ordered = column.dtype.kind in "iuf"
    values = (np.unique(column) if ordered else column.unique()).tolist()
    name, labels = key_label(key), value_labels(key, values) if key else ["As given"]
    numbers = np.array(values if ordered else [], float)
    if (finite := np.isfinite(numbers)).sum() < 2:
        steps = np.arange(len(values), dtype=float)
        return KeyAxis(name, values, labels, steps, np.zeros(len(values), bool), ordered)
    logarithmic = _suits_a_log_scale(numbers[finite])
    on_scale = finite & (numbers > 0) if logarithmic else finite
    scaled = np.log(numbers[on_scale]) if logarithmic else numbers[on_scale]
    positions = np.where(numbers > 0, 1 + _APART, -_APART)
    positions[on_scale] = (scaled - scaled[0]) / np.ptp(scaled)
    return KeyAxis(name, values, labels, positions, on_scale, ordered, logarithmic)


def draw_key_axis(axes: Axes, axis: KeyAxis, *, labelled: bool) -> None:
    left, right = axis.limits()
    centres_pt = (axis.positions - left) / (right - left) * _LENGTH_PT
    widths_pt = np.array([width_pt(label, _TICK_PT) + 4 for label in axis.labels])
    # A number's neighbours say what it is, but a word has to be shown.
    upright = not axis.ordered and len(_fitting(centres_pt, widths_pt)) < len(centres_pt)
    kept = _fitting(centres_pt, np.full(len(widths_pt), 11.0) if upright else widths_pt)
    _, options = literal("".join(axis.labels))
    texts = [literal(axis.labels[place])[0] if labelled else "" for place in kept]
    axes.set_xticks(axis.positions[kept], texts, rotation=90 * upright, **options)
    axes.set_xlim(left, right)
    if labelled:
        name, options = literal(axis.name + ", log scale" * axis.logarithmic)
        axes.set_xlabel(name, **options)
    if axis.on_scale.any():
        on_axis, blank = axes.get_xaxis_transform(), {"color": "white", "pad": 0}
        for position in axis.positions[~axis.on_scale]:
            gap = position - np.sign(position) * _APART / 2
            axes.text(gap, 0, "//", ha="center", va="center", size=9, transform=on_axis, bbox=blank)


def labels_height_in(axis: KeyAxis) -> float:
    """The room that words need when they are turned upright to fit."""
    widest_pt = max(width_pt(label, _TICK_PT) + 4 for label in axis.labels)
    return 0 if axis.ordered or widest_pt * len(axis.labels) < _LENGTH_PT else widest_pt / 72


def _suits_a_log_scale(numbers: Floats) -> bool:
    """Whether the values span a decade, and are more evenly spread by ratio than by difference."""
    positive = numbers[numbers > 0]
    if numbers[0] < 0 or len(positive) < 3 or positive[-1] < 10 * positive[0]:
        return False
    by_ratio, by_difference = np.diff(np.log(positive)), np.diff(positive)
    return bool(by_ratio.max() / by_ratio.sum() < by_difference.max() / by_difference.sum())


def _fitting(centres_pt: Floats, widths_pt: Floats) -> list[int]:
    """The labels that do not touch, giving way to the last."""
    starts_pt, ends_pt = centres_pt - widths_pt / 2, centres_pt + widths_pt / 2
    kept: list[int] = []
    for place in np.flatnonzero(ends_pt[:-1] <= starts_pt[-1]):
        if not kept or starts_pt[place] >= ends_pt[kept[-1]]:
            kept.append(int(place))
    return [*kept, len(centres_pt) - 1]
