"""Charts as Matplotlib figures, one above the other on a shared time axis."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from uavsim.report.drawing import figures, style
from uavsim.report.run.charts.chart import Chart, Heatmap, Series
from uavsim.report.run.timeline import Mark, Timeline

_WIDTH_IN = 10.0
_PLOT_WIDTH_PT = 500  # a little less than the legends leave, so that labels are never too close
_LABEL_ROWS, _ROW_PT = 4, 11
_TICK_ROW_SHARE = 0.08


def charts_figure(title: str, charts: Sequence[Chart], timeline: Timeline) -> Figure:
    heights_in = [2.0 if chart.heatmap is None else 2.6 for chart in charts]
    figure = figures.new_figure(_WIDTH_IN, max(sum(heights_in), 4.5) + 1)
    column = figure.subplots(len(charts), squeeze=False, height_ratios=heights_in)[:, 0]
    for axes, chart in zip(column, charts, strict=True):
        handles = draw_chart(axes, chart, timeline)
        if handles:
            _add_legend(axes, handles)
        rows = _label_marks(figure, axes, timeline) if axes is column[0] else 0
        axes.set_title(chart.title, loc="left", fontsize=10.5, pad=5 + rows * _ROW_PT, y=1)
    column[-1].set_xlabel(timeline.label)
    figure.align_ylabels()
    figures.add_title(figure, title)
    if notes := dict.fromkeys(chart.note for chart in charts if chart.note):
        lines = "\n".join(textwrap.fill(note, 150) for note in notes)
        figure.supxlabel(lines, x=0.01, ha="left", fontsize=8.5, color=style.GREY)
    return figure


def _add_legend(axes: Axes, handles: list[Artist]) -> None:
    """A label may be a user's own words."""
    legend = axes.legend(
        handles,
        [""] * len(handles),
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        fontsize=9,
    )
    for text, handle in zip(legend.get_texts(), handles, strict=True):
        label, options = figures.literal(str(handle.get_label()))
        text.set(text=label, **options)


def draw_chart(axes: Axes, chart: Chart, timeline: Timeline) -> list[Artist]:
    """Draw all but the title, the legend and the time label. Gives the legend's entries."""
    figures.tidy_axes(axes, "", chart.y_label)
    bottom, top = chart.y_range()
    handles = [_draw_series(axes, series, timeline.unit_s) for series in chart.series]
    for index, line in enumerate(axes.lines):  # the first matters most, so it goes on top
        line.set_zorder(2.4 - index / 100)
    for row, ticks in enumerate(chart.ticks, 1):
        times, low = ticks.time_s / timeline.unit_s, -row * _TICK_ROW_SHARE * top
        high, width = low + 0.7 * _TICK_ROW_SHARE * top, 1.6 if len(times) < 100 else 0.6
        axes.vlines(times, low, high, ticks.colour, lw=width, zorder=3, clip_on=False)
        handles.append(Line2D([], [], color=ticks.colour, marker="|", ls="", label=ticks.label))
    if chart.heatmap is not None:
        _draw_heatmap(axes, chart.heatmap, timeline.unit_s)
    for mark in timeline.marks:
        if mark.name:
            colour, width = _colour_of(mark, style.GREY), 1.2 if mark.event else 0.7
            axes.axvline(mark.time_s / timeline.unit_s, color=colour, lw=width, ls=":", zorder=1.8)
    y_ticks = np.asarray(figures.round_ticks(6, whole=top >= 1).tick_values(bottom, top))
    axes.set_yticks(y_ticks[(y_ticks >= max(bottom, 0)) & (y_ticks <= top)])
    axes.set_ylim(bottom - len(chart.ticks) * _TICK_ROW_SHARE * top, top)
    axes.set_xlim(0, timeline.end_s / timeline.unit_s)
    axes.xaxis.set_major_locator(figures.round_ticks(8))
    return handles


def _colour_of(mark: Mark, usual: str) -> str:
    return style.DARK_RED if mark.failure else style.INDIGO if mark.event else usual


def _draw_series(axes: Axes, series: Series, unit_s: float) -> Artist:
    time_s, values = series.points()
    times, colour = time_s / unit_s, series.colour
    if (alone := figures.isolated(values)).any():
        axes.plot(times[alone], values[alone], "o", color=colour, markersize=3, clip_on=False)
    if series.kind == "area":
        return axes.fill_between(times, values, color=colour, lw=0, label=series.label)
    dashes, width = ("--", 0.9) if series.kind == "dashed" else ("-", 1.1)
    return axes.plot(times, values, dashes, color=colour, lw=width, label=series.label)[0]


def _draw_heatmap(axes: Axes, heatmap: Heatmap, unit_s: float) -> None:
    image = axes.imshow(
        100 * heatmap.shares,
        cmap=style.SHARE_COLOURMAP,
        vmin=0,
        vmax=100,
        origin="lower",
        aspect="auto",
        interpolation="nearest",
        extent=(0, heatmap.end_s / unit_s, heatmap.bottom, heatmap.top),
        zorder=1,
    )
    bar = axes.figure.colorbar(image, cax=axes.inset_axes((1.02, 0, 0.02, 1)))
    bar.set_label(heatmap.label, fontsize=9)
    bar.ax.tick_params(labelsize=8.5)


def _label_marks(figure: Figure, axes: Axes, timeline: Timeline) -> int:
    """Put each name in the lowest row where it fits, and say how many rows that took."""
    ends_pt = [-np.inf] * _LABEL_ROWS
    for mark in timeline.marks:
        start_pt = mark.time_s / timeline.end_s * _PLOT_WIDTH_PT
        row = next((row for row, end_pt in enumerate(ends_pt) if end_pt < start_pt), None)
        if mark.name and row is not None:
            name, options = figures.literal(f"|{mark.name}")
            options |= {"color": _colour_of(mark, style.INK), "fontsize": 8.5}
            up_pt = 3 + row * _ROW_PT
            above = offset_copy(axes.get_xaxis_transform(), figure, -1.4, up_pt, "points")
            axes.text(mark.time_s / timeline.unit_s, 1, name, transform=above, **options)
            ends_pt[row] = start_pt + figures.width_pt(name, options["fontsize"])
    return int(np.isfinite(ends_pt).sum())
