"""What every figure of a sweep has: the size of a paper's column, a heading and a legend."""

import math
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from uavsim.report.drawing import style
from uavsim.report.drawing.figures import literal, new_figure, rendered, width_pt
from uavsim.report.sweep.layout import Layout

_WIDTH_IN, _DPI = 4.4, 250
_TEXT_WIDTH_PT, _TEXT_PT, _ROW_IN = 295, 8.5, 0.14
_HANDLE_PT = 25


class Legend(NamedTuple):
    title: str
    handles: Sequence[Line2D]


def framed(
    layout: Layout, panels: int, height_in: float, method: str, legends: Sequence[Legend]
) -> tuple[Figure, list[Axes]]:
    """A figure travels without the page, so it says for itself what it shows and leaves out."""
    figure = new_figure(_WIDTH_IN, height_in, _DPI)
    heading = wrapped(f"{layout.heading}: {method}")
    text, options = literal(heading)
    figure.suptitle(text, fontsize=_TEXT_PT, **options | {"color": style.GREY})
    below_in = 0.0
    if layout.omitted:  # it is below, so that the PDF has it too
        text, options = literal(wrapped(layout.omitted))
        inches = figure.dpi_scale_trans
        figure.text(
            _WIDTH_IN / 2,
            0.05,
            text,
            ha="center",
            va="bottom",
            size=_TEXT_PT,
            transform=inches,
            **options,
        )
        below_in = 0.05 + _ROW_IN * (text.count("\n") + 1)
    for legend in reversed(legends):
        below_in += _add_legend(figure, legend, below_in) if legend.handles else 0
    figure.set_figheight(whole_in := height_in + below_in + heading.count("\n") * _ROW_IN)
    figure.set_layout_engine(
        "constrained", rect=(0, below_in / whole_in, 1, 1 - below_in / whole_in)
    )
    return figure, list(figure.subplots(panels, squeeze=False)[:, 0])


def shades_legend(layout: Layout) -> Legend:
    axis = layout.axis
    handles = [
        Line2D([], [], color=colour, lw=2.5, label=axis.labels[place])
        for place, colour in layout.shades.items()
    ]
    some = f", {len(handles)} of {len(axis.values):,} values" * (len(handles) < len(axis.values))
    return Legend(axis.name + some, handles if axis.name else [])


def wrapped(text: str, most_pt: float = _TEXT_WIDTH_PT) -> str:
    characters = max(len(text), 1)
    while width_pt(lines := textwrap.fill(text, characters), _TEXT_PT) > most_pt:
        characters = characters * 9 // 10
    return lines


def limit_to_shares(axes: Axes) -> None:
    """An interval can reach past 0 or 100%, but a share cannot."""
    low, high = axes.get_ylim()
    low, high = max(low, 0), min(high, 100)
    margin = max(0.03 * (high - low), (1 - (high - low)) / 2)
    axes.set_ylim(low - margin, high + margin)
    axes.set_yticks([tick for tick in axes.get_yticks() if max(low - margin, 0) <= tick <= 100])
    axes.set_ylim(low - margin, high + margin)


def start_at_zero(axes: Axes) -> None:
    top = max(0, *(panel.dataLim.y1 for panel in axes.get_shared_y_axes().get_siblings(axes))) or 1
    axes.set_ylim(-0.03 * top, 1.06 * top)


def save(figure: Figure, stem: Path) -> Path:
    """Write a PNG, and give its path. The PDF is for a paper, so it has no heading."""
    rendered(figure).save(png := stem.with_suffix(".png"), dpi=(_DPI, _DPI))
    figure.set_layout_engine("none")  # it is laid out already, and doing so again is slow
    figure.suptitle("")
    top_in = max(axes.get_tightbbox().y1 for axes in figure.axes) / _DPI  # type: ignore[union-attr]
    page = Bbox.from_extents(0, 0, _WIDTH_IN, top_in + 0.04)
    # Publishers refuse Matplotlib's default Type 3 fonts, and a date would make each file differ.
    with rc_context({"pdf.fonttype": 42}):
        figure.savefig(stem.with_suffix(".pdf"), bbox_inches=page, metadata={"CreationDate": None})
    return png


def _add_legend(figure: Figure, legend: Legend, bottom_in: float) -> float:
    """In as few rows as fit, read across. Gives its height in inches."""
    labels = [wrapped(str(h.get_label()), _TEXT_WIDTH_PT - _HANDLE_PT) for h in legend.handles]
    widths_pt = [width_pt(label, _TEXT_PT) + _HANDLE_PT for label in labels]
    for rows in range(1, len(labels) + 1):
        count = math.ceil(len(labels) / rows)
        columns = [range(first, len(labels), count) for first in range(count)]
        if sum(max(widths_pt[i] for i in column) for column in columns) <= _TEXT_WIDTH_PT:
            break
    order = [index for column in columns for index in column]
    drawn = figure.legend(
        [legend.handles[index] for index in order],
        ["-"] * len(order),
        loc="lower center",
        bbox_to_anchor=(_WIDTH_IN / 2, bottom_in),
        bbox_transform=figure.dpi_scale_trans,
        ncols=count,
        frameon=False,
        fontsize=_TEXT_PT,
        title=legend.title and "-",
        title_fontsize=_TEXT_PT,
        borderaxespad=0,
        handlelength=1.4,
        handletextpad=0.5,
        columnspacing=1,
    )
    # Set afterwards, because a legend has no option for taking users' words literally.
    words = [wrapped(legend.title), *(labels[index] for index in order)]
    for text, typed in zip([drawn.get_title(), *drawn.texts], words, strict=True):
        drawable, options = literal(typed)
        text.set(text=drawable, **options)
    return drawn.get_window_extent().height / _DPI
