"""Matplotlib helpers that need no display and change no global setting."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter, MaxNLocator
from PIL import Image

from uavsim.report.drawing.style import GREY, GRID, INK
from uavsim.units import Bools, Floats

_GAP_PX = 24
_FONT = "DejaVu Sans"  # comes with Matplotlib
_EAST_ASIAN_FONTS = (
    "Noto Sans CJK JP",
    "PingFang HK",
    "Hiragino Sans",
    "Arial Unicode MS",
    "Microsoft JhengHei",
    "Microsoft YaHei",
    "Malgun Gothic",
)


def new_figure(width_in: float, height_in: float, dpi: float = 150) -> Figure:
    figure = Figure((width_in, height_in), dpi=dpi, facecolor="white", layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def pixels(figure: Figure) -> Image.Image:
    """What is on the figure's canvas now."""
    canvas: Any = figure.canvas
    return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")


def rendered(figure: Figure) -> Image.Image:
    figure.canvas.draw()
    return pixels(figure)


def tiled(rows: Sequence[Sequence[Image.Image]]) -> Image.Image:
    """Rows of pictures as one picture."""
    width = max(sum(image.width for image in row) for row in rows)
    heights = [max(image.height for image in row) + _GAP_PX for row in rows]
    sheet = Image.new("RGB", (width, sum(heights)), "white")
    for index, row in enumerate(rows):
        left = (width - sum(image.width for image in row)) // 2
        for image in row:
            sheet.paste(image, (left, sum(heights[:index]) + _GAP_PX // 2))
            left += image.width
    return sheet


def tidy_axes(axes: Axes, x_label: str, y_label: str, *, ticks: int = 5) -> None:
    """Light lines, and numbers written out in full, with no offset to overlook."""
    axes.set_xlabel(x_label, fontsize=9, color=INK)
    axes.set_ylabel(y_label, fontsize=9, color=INK)
    axes.tick_params(labelsize=8.5, color=GREY, labelcolor=INK, length=3)
    axes.spines[:].set_color(GREY)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_facecolor("white")
    axes.set_axisbelow(True)
    axes.grid(axis="y", color=GRID, linewidth=0.7)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(round_ticks(ticks))
        axis.set_major_formatter(FuncFormatter(in_full))


def isolated(values: Floats) -> Bools:
    """The values with a gap (NaN) on both sides, which a line would not show."""
    known = np.pad(~np.isnan(values), 1)
    return np.asarray(known[1:-1] & ~known[:-2] & ~known[2:])


def round_ticks(most: int, *, whole: bool = False) -> MaxNLocator:
    return MaxNLocator(most, steps=[1, 2, 5, 10], integer=whole)


def in_full(value: float, _position: int | None = None) -> str:
    return f"{round(value, 9) + 0:,.12g}".replace("-", "−")


def legend_below(figure: Figure, handles: Sequence[Artist], most_columns: int) -> None:
    """In as many columns as fit the figure's width."""
    for columns in range(most_columns, 0, -1):
        legend = figure.legend(
            handles=handles, loc="outside lower center", ncols=columns, frameon=False, fontsize=9
        )
        if columns == 1 or legend.get_window_extent().width <= figure.bbox.width:
            return
        legend.remove()


def literal(text: str) -> tuple[str, dict[str, Any]]:
    """Users' words, and the options with which to draw them as they were typed.

    A `$` is not maths, and a character that no font here has becomes a box, without a warning.
    """
    families, missing = [_FONT], set(text) - {"\n"} - _characters(_FONT)
    installed = {font.name for font in font_manager.fontManager.ttflist} if missing else set()
    for family in _EAST_ASIAN_FONTS:
        if family in installed and (found := missing & _characters(family)):
            families.append(family)
            missing -= found
    drawable = "".join("□" if character in missing else character for character in text)
    return drawable, {"parse_math": False, "usetex": False, "fontfamily": families, "color": INK}


def width_pt(text: str, size: float) -> float:
    """Of the longest line of users' words, as `literal` draws them."""
    text, options = literal(text)
    font = font_manager.FontProperties(family=options["fontfamily"], size=size)
    measure = text_to_path.get_text_width_height_descent
    return max(measure(line, font, False)[0] for line in text.split("\n"))


def add_title(figure: Figure, text: str, size: float = 12) -> None:
    text, options = literal(text)
    figure.suptitle(text, fontsize=size, **options)


@cache
def _characters(family: str) -> frozenset[str]:
    font = font_manager.get_font(
        font_manager.findfont(font_manager.FontProperties(family=[family]))
    )
    return frozenset(map(chr, font.get_charmap()))
