"""Service against the number of units: for each kind, or for each planning target of one."""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from uavsim.report.drawing import style
from uavsim.report.drawing.figures import (
    add_title,
    legend_below,
    new_figure,
    round_ticks,
    tidy_axes,
)
from uavsim.report.drawing.words import shortened
from uavsim.report.sweep.frame import limit_to_shares
from uavsim.results.sizing import Option, SizingSummary, Tried

_LOOKS = ((style.ORANGE, "s"), (style.GREEN, "^"), (style.BLUE, "o"))
_NEAR = 3  # sizes either side of the answer, in the close view
_RING: dict[str, Any] = {"marker": "o", "ms": 11, "mfc": "none", "mec": style.INK, "ls": ""}
_APART = 0.14  # of a unit, so that the series' marks do not hide each other


def service_figure(summary: SizingSummary) -> Figure:
    """All that was tried, and under it a close view of a lone answer if that shows more."""
    series = _series(summary)
    near = {
        label: [
            t for t in tried if t.fleet_size and abs(t.fleet_size - summary.best_count) <= _NEAR
        ]
        for label, tried in series.items()
    }
    sizes = {one.fleet_size for tried in near.values() for one in tried}
    closer = len(summary.each_kind) == 1 and summary.count and len(sizes) > 1
    views = [series, near] if closer else [series]
    figure = new_figure(4.4, 1.5 + 2.0 * len(views), 250)
    add_title(figure, f"{shortened(summary.name, 24)}: service against units", 9.5)
    for axes, view in zip(figure.subplots(len(views), squeeze=False)[:, 0], views, strict=True):
        handles = _draw(axes, summary, view)
        axes.set_title("Near the answer" if view is near else "", fontsize=9, color=style.GREY)
    legend_below(figure, handles, 2)
    return figure


def _series(summary: SizingSummary) -> dict[str, list[Tried]]:
    shares = sorted({one.planning_share for one in summary.tried if one.fleet_size})
    if len(summary.each_kind) == 1 and len(shares) > 1:
        return {
            f"Planning for {100 * share:g}%": [
                one for one in _shown(summary) if one.planning_share == share or not one.fleet_size
            ]
            for share in shares
        }
    series = {}
    for option in summary.each_kind:  # each size by its best-known planning target
        ranked = sorted(
            _shown(option),
            key=lambda one: (one.fleet_size, bool(one.confirmed), one.seeds, one.satisfied_share),
        )
        series[option.title] = list({one.fleet_size: one for one in ranked}.values())
    return series


def _shown(option: Option) -> list[Tried]:
    """An ample fleet that the search started from would squeeze the rest into a corner."""
    shown = [one for one in option.tried if one.satisfied_share is not None]
    others = [one.fleet_size for one in shown if one.fleet_size < option.max_fleet_size]
    most = option.max_fleet_size if option.count is None else 2 * max([option.count, *others])
    return [one for one in shown if one.fleet_size <= most]


def _draw(axes: Axes, summary: SizingSummary, series: dict[str, list[Tried]]) -> list[Artist]:
    tidy_axes(axes, "Number of units, spares included", "Users satisfied (%)")
    axes.xaxis.set_major_locator(round_ticks(8, whole=True))
    handles = list[Artist]()
    for index, (label, (colour, marker)) in enumerate(zip(series, _LOOKS, strict=False)):
        handles.append(
            look := Line2D([], [], color=colour, marker=marker, ms=4.5, lw=1, label=label)
        )
        _draw_series(
            axes, series[label], look, len(summary.seeds), (index - (len(series) - 1) / 2) * _APART
        )
    target = 100 * summary.target_share
    handles.append(axes.axhline(target, color=style.INK, ls="--", lw=0.9, label="Target"))
    if any(option.count is not None for option in summary.each_kind):
        handles.append(Line2D([], [], label="Fewest that are enough", **_RING))
    sizes = [one.fleet_size for tried in series.values() for one in tried]
    margin = max(0.6, 0.04 * max(sizes))
    axes.set_xlim(min(sizes) - margin, max(*sizes, 1) + margin)
    axes.margins(y=0.08)
    limit_to_shares(axes)
    return handles


def _draw_series(axes: Axes, tried: list[Tried], look: Line2D, seeds: int, shift: float) -> None:
    """Those that were run on every seed are filled, and have their interval."""
    colour = look.get_color()
    x = [one.fleet_size + shift if one.fleet_size else 0 for one in tried]
    y = 100 * np.array([one.satisfied_share for one in tried], dtype=float)
    axes.plot(x, y, color=colour, lw=0.8, alpha=0.5)
    for one, size, share in zip(tried, x, y, strict=True):
        edge = colour if one.fleet_size else style.GREY
        face = edge if one.seeds == seeds else "white"
        axes.plot(
            size, share, marker=look.get_marker() if size else "o", ms=4.5, mec=edge, mfc=face
        )
        if one.confirmed:
            axes.plot(size, share, clip_on=False, **_RING)
        if one.seeds == seeds:
            ends = np.array([one.satisfied_share_low, one.satisfied_share_high], dtype=float)
            axes.plot([size, size], 100 * ends, color=edge, lw=1.3)
