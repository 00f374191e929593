"""Figures of each setting's means and their 95% intervals."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from uavsim.report.drawing import style
from uavsim.report.drawing.figures import in_full, isolated, literal, tidy_axes
from uavsim.report.sweep.axis import draw_key_axis, labels_height_in
from uavsim.report.sweep.frame import Legend, framed, limit_to_shares, shades_legend, start_at_zero
from uavsim.report.sweep.labels import baseline_label, seeds_words
from uavsim.report.sweep.layout import Layout, Line
from uavsim.results.sweep import SavedSweep
from uavsim.units import Floats

_MOST_MARKERS = 30
_LINEAR_POINTS = 2
_RING: dict[str, Any] = {"marker": "o", "ms": 10, "mfc": "none", "mec": style.INK, "ls": ""}
_CROSS: dict[str, Any] = {"marker": "x", "ms": 8, "color": style.DARK_RED, "ls": ""}
_DASHES: dict[str, Any] = {"color": style.VERMILION, "ls": "--", "lw": 0.9}


class Estimate(NamedTuple):
    mean: Floats
    low: Floats
    high: Floats


class Measure(NamedTuple):
    column: str
    label: str
    scale: float = 1
    decimals: int = 0
    curve: str = ""  # its column in curves.csv

    def of(self, rows: pd.DataFrame) -> Estimate:
        columns = [f"{self.column}{end}" for end in ("", "_low", "_high")]
        return Estimate(*np.asarray(self.scale * rows[columns], float).T)


SATISFIED = Measure(
    "satisfied_share", "Satisfied (%)", scale=100, decimals=2, curve="satisfied_share"
)
DIFFERENCE = Measure(
    "satisfied_share_diff", "Satisfied, against {}\n(percentage points)", scale=100
)
SUMRATE = Measure("mean_sumrate_mbps", "Sumrate (Mbit/s)", curve="sumrate_mbps")
TRAFFIC = (  # under flows
    Measure("mean_demand_mbps", "Demand (Mbit/s)"),
    Measure("mean_up_sumrate_mbps", "Uplink carried (Mbit/s)"),
    Measure("mean_up_demand_mbps", "Uplink demand (Mbit/s)"),
)
ADMISSION = (
    Measure("turned_away_share", "Turned away (%)", scale=100, decimals=1),
    Measure("second_choice_share", "Second choice (%)", scale=100, decimals=1),
)
OVERFLIGHT = Measure("overflight_s", "Over crowds (s)")
UAVS = Measure("mean_uavs", "UAVs serving", decimals=1, curve="uavs_serving")
DISTANCE = Measure("distance_m", "Distance flown (km)", scale=1e-3, decimals=1)
ENERGY = Measure("energy_wh", "Energy (Wh)")
HANDOVERS = Measure("handovers", "Handovers")
MEASURES = (SATISFIED, *ADMISSION, SUMRATE, *TRAFFIC, UAVS, DISTANCE, ENERGY, HANDOVERS, OVERFLIGHT)


def means_figure(measures: Sequence[Measure], sweep: SavedSweep, layout: Layout) -> Figure | None:
    """A panel a measure, against the varied key."""
    if DIFFERENCE in measures and len(sweep.settings) == 1:
        return None
    shown = pd.concat([line.rows for line in layout.lines])
    marks = [Line2D([], [], label="recommended", **_RING)] * bool(shown.recommended.any())
    # Unmarked, the one run that a setting has left would pass for a very certain mean.
    lone = shown[(shown.seeds == 1) & (len(sweep.summary["seeds"]) > 1)]
    marks += [Line2D([], [], label="one seed only", **_CROSS)] * bool(len(lone))
    # With several lines, each is advised against its own best, not against the best of all.
    one_advice = sweep.summary["recommendations"] and len(layout.axis.values) == len(sweep.settings)
    if tolerant := DIFFERENCE in measures and one_advice and not sweep.summary.get("baseline"):
        marks.append(Line2D([], [], label="tolerance", **_DASHES))
    height_in = 2.4 + 0.6 * len(measures) + labels_height_in(layout.axis)
    legends = [_lines_legend(layout), Legend("", marks)]
    figure, panels = framed(layout, len(measures), height_in, _method(sweep), legends)
    for axes, measure in zip(panels, measures, strict=True):
        label, options = literal(measure.label.format(baseline_label(sweep)))
        tidy_axes(axes, "", label, ticks=7 - len(measures))
        axes.yaxis.label.set(**options)
        for index, line in enumerate(layout.lines):
            _draw_line(axes, layout, line, measure, index - (len(layout.lines) - 1) / 2)
        axes.plot(layout.axis.positions[lone.place], measure.of(lone).mean, **_CROSS)
        draw_key_axis(axes, layout.axis, labelled=axes is panels[-1])
        if measure in (SATISFIED, *ADMISSION):
            limit_to_shares(axes)
        elif measure is DIFFERENCE:
            _scale_differences(axes, from_best=not sweep.summary.get("baseline"))
        else:
            start_at_zero(axes)
    if tolerant:
        panels[0].axhline(-100 * sweep.summary["tolerance_share"], **_DASHES)
    figure.align_ylabels()
    return figure


def tradeoff_figure(sweep: SavedSweep, layout: Layout) -> Figure:
    """Service against distance flown. Colour tells the varied key, and shape the line."""
    axis = layout.axis
    legends = [shades_legend(layout), _lines_legend(layout, style.GREY)]
    figure, (axes,) = framed(layout, 1, 3, _method(sweep), legends)
    tidy_axes(axes, DISTANCE.label, SATISFIED.label, ticks=6)
    for line in layout.lines:
        x, y = DISTANCE.of(line.rows), SATISFIED.of(line.rows)
        axes.plot(x.mean, y.mean, ".-" if axis.ordered else ".", color=style.PALE, lw=0.9, ms=3)
        named = line.rows[line.rows.place.isin(layout.shades)]
        x, y, colours = DISTANCE.of(named), SATISFIED.of(named), [*named.place.map(layout.shades)]
        axes.hlines(y.mean, x.low, x.high, colours, lw=0.8)
        axes.vlines(x.mean, y.low, y.high, colours, lw=0.8)
        axes.scatter(x.mean, y.mean, 30, colours, marker=line.marker, ec="white", lw=0.4, zorder=3)
    right = max(axes.dataLim.x1, 0) or 1
    axes.set_xlim(-0.03 * right, 1.05 * right)
    limit_to_shares(axes)
    return figure


def _method(sweep: SavedSweep) -> str:
    seeds = seeds_words(sweep)
    return f"means of {seeds}, 95% intervals" if seeds else "one seed, so no interval"


def _draw_line(axes: Axes, layout: Layout, line: Line, measure: Measure, shift: float) -> None:
    """A band along the scale, and bars where there is no neighbour to join."""
    axis, values = layout.axis, measure.of(line.rows)
    # Side by side where position has no meaning, so that one bar does not hide another.
    step = 0.018 if axis.on_scale.any() else 0.12
    x = axis.positions + np.where(axis.on_scale, 0, shift * step)
    mean, low, high = np.where(axis.on_scale, values, np.nan)
    axes.plot(x, mean, color=line.colour, lw=1.3)
    axes.fill_between(x, low, high, color=line.colour, alpha=0.18, lw=0)
    alone = np.isnan(low) | isolated(low)
    axes.vlines(x[alone], values.low[alone], values.high[alone], line.colour, lw=1.1)
    size = 4 if len(x) <= _MOST_MARKERS else 1.5
    axes.plot(x, values.mean, line.marker, color=line.colour, ms=size)
    advised = line.rows.recommended.to_numpy(bool)
    axes.plot(x[advised], values.mean[advised], clip_on=False, in_layout=False, **_RING)


def _scale_differences(axes: Axes, *, from_best: bool) -> None:
    """A point decides the advice, and must stay visible beside a loss of fifty."""
    axes.axhline(0, color=style.GREY, lw=0.7, zorder=1)
    # Against a baseline there is no advice, and a plain scale is easier to read.
    if not from_best or axes.dataLim.y0 > -5 * _LINEAR_POINTS:
        return
    low, high = axes.dataLim.intervaly
    axes.set_yscale("symlog", linthresh=_LINEAR_POINTS, linscale=0.6)
    ticks = np.outer([-1, 1], [1, 2, 5, 10, 20, 50, 100]).ravel()
    axes.set_yticks([0, *ticks], [in_full(tick) for tick in (0, *ticks)])
    axes.minorticks_off()
    axes.set_ylim(1.2 * low, 1.2 * high + 0.3)
    axes.set_ylabel(f"{axes.get_ylabel()[:-1]}, log beyond ±{_LINEAR_POINTS})")


def _lines_legend(layout: Layout, colour: str | None = None) -> Legend:
    handles = [
        Line2D([], [], color=colour or line.colour, marker=line.marker, ms=4, label=line.label)
        for line in layout.lines
        if line.label
    ]
    return Legend(layout.lines_title, handles)
