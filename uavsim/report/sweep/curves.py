"""Figures with a curve a setting: over time, and over the age of the placement."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from uavsim.report.drawing.figures import in_full, isolated, literal, tidy_axes
from uavsim.report.drawing.words import time_unit
from uavsim.report.sweep.frame import framed, limit_to_shares, shades_legend, start_at_zero, wrapped
from uavsim.report.sweep.labels import seeds_words
from uavsim.report.sweep.layout import Layout
from uavsim.report.sweep.means import SATISFIED, Measure
from uavsim.results.sweep import SavedSweep

_LINEAR_AGE_S = 10


def time_figure(measure: Measure, sweep: SavedSweep, layout: Layout) -> Figure:
    label, unit_s = time_unit(end_s := sweep.curves.time_s.max())
    curves = sweep.curves.assign(x=sweep.curves.time_s / unit_s)
    figure, panels = _overlaid(sweep, layout, curves, measure, label)
    for axes in panels:
        axes.set_xlim(0, end_s / unit_s or 1)
    return figure


def age_figure(sweep: SavedSweep, layout: Layout) -> Figure | None:
    if sweep.ages.empty:
        return None
    curves = sweep.ages.assign(x=sweep.ages.placement_age_s)
    oldest_s = max(curves.x.max(), 1)
    long = oldest_s > 10 * _LINEAR_AGE_S
    label = "Age of the placement (s)" + f", log scale above {_LINEAR_AGE_S}" * int(long)
    figure, panels = _overlaid(sweep, layout, curves, SATISFIED, label)
    for axes in panels:
        if long:
            axes.set_xscale("symlog", linthresh=_LINEAR_AGE_S, linscale=0.4)
            axes.xaxis.set_major_formatter(FuncFormatter(in_full))
            axes.xaxis.set_minor_locator(NullLocator())
        axes.set_xlim(0, 1.1 * oldest_s)
    return figure


def _overlaid(
    sweep: SavedSweep, layout: Layout, curves: pd.DataFrame, measure: Measure, x_label: str
) -> tuple[Figure, list[Axes]]:
    """A panel for each of the layout's lines, all on one scale."""
    count, seeds = len(layout.lines), seeds_words(sweep)
    method = f"{seeds} pooled" if seeds else "one seed"
    figure, panels = framed(layout, count, 1.4 + 1.6 * count, method, [shades_legend(layout)])
    for axes, line in zip(panels, layout.lines, strict=True):
        tidy_axes(axes, x_label if axes is panels[-1] else "", measure.label, ticks=6)
        if not curves.setting.isin(line.rows.index).any():
            axes.text(0.5, 0.5, "No data", ha="center", fontsize=9, transform=axes.transAxes)
        for place, colour in layout.shades.items():
            curve = curves[curves.setting == line.rows.index[place]]
            values = measure.scale * curve[measure.curve].to_numpy(float)
            axes.plot(curve.x, values, ".-", color=colour, lw=1, markevery=[*isolated(values)])
        if line.label:
            title, options = literal(wrapped(f"{layout.lines_title}: {line.label}", 240))
            axes.set_title(title, loc="left", fontsize=8.5, **options)
    for axes in panels[1:]:
        axes.sharey(panels[0])
    panels[0].autoscale()
    (limit_to_shares if measure is SATISFIED else start_at_zero)(panels[0])
    return figure, panels
