"""Service against fleet size, for each planning target."""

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
from uavsim.results.sizing import SizingSummary, Tried

_LOOKS = ((style.ORANGE, "s"), (style.GREEN, "^"), (style.BLUE, "o"))
_NEAR = 3  # sizes either side of the answer, in the close view
_APART = 0.14  # of a UAV, so that the planning targets' marks do not hide each other


def service_figure(summary: SizingSummary) -> Figure:
    """All that was tried, and under it a close view of the answer if that shows more."""
    best = summary.best_fleet_size
    shown = [one for one in summary.tried if one.satisfied_share is not None]
    # The ample fleet that the search starts from would squeeze the rest into a corner.
    if summary.fleet_size is not None:
        others = [one.fleet_size for one in shown if one.fleet_size < summary.max_fleet_size]
        shown = [one for one in shown if one.fleet_size <= 2 * max([best, *others])]
    near = [one for one in shown if one.fleet_size and abs(one.fleet_size - best) <= _NEAR]
    closer = summary.fleet_size and len({one.fleet_size for one in near}) > 1
    views = [shown, near] if closer else [shown]
    figure = new_figure(4.4, 1.2 + 2.1 * len(views), 250)
    add_title(figure, f"{shortened(summary.name, 24)}: service against fleet size", 9.5)
    for axes, tried in zip(figure.subplots(len(views), squeeze=False)[:, 0], views, strict=True):
        handles = _draw(axes, summary, tried)
        axes.set_title("Near the answer" if tried is near else "", fontsize=9, color=style.GREY)
    legend_below(figure, handles, 2)
    return figure


def _draw(axes: Axes, summary: SizingSummary, tried: list[Tried]) -> list[Artist]:
    tidy_axes(axes, "Fleet size, spares included", "Satisfied (%)")
    axes.xaxis.set_major_locator(round_ticks(8, whole=True))
    shares = sorted({one.planning_share for one in summary.tried})
    handles = list[Artist]()
    for index, (share, (colour, marker)) in enumerate(zip(shares, _LOOKS, strict=False)):
        look = Line2D([], [], color=colour, marker=marker, ms=4.5, lw=1)
        look.set_label(f"Planning for {100 * share:g}%")
        own = [one for one in tried if one.planning_share == share or not one.fleet_size]
        _draw_series(axes, own, look, len(summary.seeds), (index - (len(shares) - 1) / 2) * _APART)
        handles.append(look)
    target = 100 * summary.target_share
    handles.append(axes.axhline(target, color=style.INK, ls="--", lw=0.9, label="Target"))
    if summary.fleet_size is not None:
        left, right = summary.fleet_size - 2 * _APART, summary.fleet_size + 2 * _APART
        handles.append(axes.axvspan(left, right, color=style.GRID, zorder=0, label="Answer"))
    sizes = [one.fleet_size for one in tried]
    margin = max(0.6, 0.04 * max(sizes))
    axes.set_xlim(min(sizes) - margin, max(*sizes, 1) + margin)
    limit_to_shares(axes)
    return handles


def _draw_series(axes: Axes, tried: list[Tried], look: Line2D, seeds: int, shift: float) -> None:
    """Those that were run on every seed are filled, and have their interval."""
    colour = look.get_color()
    x = [one.fleet_size + shift if one.fleet_size else 0 for one in tried]
    y = 100 * np.array([one.satisfied_share for one in tried], dtype=float)
    axes.plot(x, np.where(x, y, np.nan), color=colour, lw=0.8, alpha=0.5)
    for one, size, share in zip(tried, x, y, strict=True):
        edge = colour if one.fleet_size else style.GREY
        face = edge if one.seeds == seeds else "white"
        axes.plot(
            size, share, marker=look.get_marker() if size else "o", ms=4.5, mec=edge, mfc=face
        )
        if one.seeds == seeds:
            ends = np.array([one.satisfied_share_low, one.satisfied_share_high], dtype=float)
            axes.plot([size, size], 100 * ends, color=edge, lw=1.3)
