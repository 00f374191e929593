"""Which of a sweep's keys goes along the x axis, and which settings make each line."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_hex

from uavsim.report.drawing import style
from uavsim.report.drawing.words import counted, shortened
from uavsim.report.sweep.axis import KeyAxis, key_axis
from uavsim.report.sweep.labels import key_label, value_labels
from uavsim.results.sweep import INTERVAL_KEY, SavedSweep

_COLOURS = (style.BLUE, *style.CATEGORIES[1:])
_MARKERS = "os^DvP"
_MOST_SHADES = 8


class Line(NamedTuple):
    label: str
    colour: str
    marker: str
    rows: pd.DataFrame  # its settings, in the order of the axis's values


@dataclass(frozen=True)
class Layout:
    axis: KeyAxis
    lines: list[Line]
    lines_title: str
    shades: dict[int, str]  # a colour for each of the axis's values that gets a curve of its own
    heading: str
    omitted: str  # what the figures leave out, in words


def layout_of(sweep: SavedSweep) -> Layout:
    settings, summary = sweep.settings, sweep.summary
    x_key, *others = _ranked_keys(sweep) or [""]
    others = [key for key in others if settings[key].nunique() > 1]
    column = settings[x_key] if x_key else pd.Series("", settings.index)
    axis = key_axis(x_key, column)
    settings = settings.assign(place=column.map({v: i for i, v in enumerate(axis.values)}))
    best = int(settings.best.argmax())
    labels = {key: _labelled(settings[key]) for key in others}
    shown, others, omitted = _few_lines(settings, labels, best)
    names = [", ".join(labels[key][row] for key in others) for row in shown.index]
    groups = shown.groupby(np.array(names), sort=False)
    lines = [
        Line(str(name), colour, marker, rows.sort_values("place"))
        for (name, rows), colour, marker in zip(groups, _COLOURS, _MARKERS, strict=False)
    ]
    featured = [best, *shown.index[shown.recommended]]
    shades = _shades(axis, settings.place[featured].tolist())
    heading = shortened(sweep.scenario.name, 30) + ("" if summary["complete"] else " (incomplete)")
    return Layout(axis, lines, ", ".join(map(key_label, others)), shades, heading, omitted)


def _ranked_keys(sweep: SavedSweep) -> list[str]:
    """In the user's order, except that the interval, and then any number, makes a better axis."""

    def rank(key: str) -> tuple[bool, bool, bool]:
        column = sweep.settings[key]
        return column.nunique() == 1, key != INTERVAL_KEY, column.dtype.kind not in "iuf"

    return sorted(sweep.summary["keys"], key=rank)


def _labelled(column: "pd.Series[Any]") -> "pd.Series[str]":
    values = column.unique().tolist()
    return column.map(dict(zip(values, value_labels(str(column.name), values), strict=True)))


def _few_lines(
    settings: pd.DataFrame, labels: "dict[str, pd.Series[str]]", best: int
) -> tuple[pd.DataFrame, list[str], str]:
    """No more lines than can be told apart: their settings, their keys, and what that omits."""
    keys, notes = list(labels), []
    while len(keys) > 1 and len(settings[keys].drop_duplicates()) > len(_COLOURS):
        key = keys.pop()
        settings = settings[settings[key] == settings[key][best]]
        notes.append(f"{key_label(key)}: {labels[key][best]}")
    if len(keys) == 1 and len(values := settings[keys[0]].unique().tolist()) > len(_COLOURS):
        kept = _spread(len(values), len(_COLOURS), [values.index(settings[keys[0]][best])])
        settings = settings[settings[keys[0]].isin([values[place] for place in kept])]
        notes.append(f"{len(kept)} of {counted(len(values), 'value')} of {key_label(keys[0])}")
    return settings, keys, f"Showing only {'; '.join(notes)}" if notes else ""


def _shades(axis: KeyAxis, featured: list[int]) -> dict[int, str]:
    if not axis.ordered or len(axis.values) == 1:
        return dict(zip(_spread(len(axis.values), len(_COLOURS), featured), _COLOURS, strict=False))
    places = _spread(len(axis.values), _MOST_SHADES, featured)
    colours = colormaps["plasma"](np.linspace(0, 0.87, len(places)))
    return {place: to_hex(colour) for place, colour in zip(places, colours, strict=True)}


def _spread(count: int, most: int, featured: list[int]) -> list[int]:
    """Up to `most` of `range(count)`: the featured, the two ends, and others far from them."""
    kept = list(dict.fromkeys([*featured[: most - 2], 0, count - 1]))
    while len(kept) < min(count, most):
        kept.append(int(np.abs(np.arange(count)[:, None] - kept).min(axis=1).argmax()))
    return sorted(kept)
