"""A chart against time, described once and drawn twice: as a PNG, and by the page's script."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from uavsim.report.drawing import style
from uavsim.report.drawing.words import decimals_for
from uavsim.report.run.timeline import end_of
from uavsim.results.run import Result
from uavsim.units import Floats

_COLUMNS = 1_500  # more than any chart is wide, in pixels
Kind = Literal["line", "dashed", "step", "area"]


@dataclass(frozen=True)
class Series:
    """NaN is a gap. Areas are filled from zero, each over the one before.

    `top` is where it is drawn, when that is not its own value: stacked, or cut off.
    """

    label: str
    colour: str
    time_s: Floats
    values: Floats
    kind: Kind = "line"
    top: Floats | None = None

    def points(self) -> tuple[Floats, Floats]:
        """The corners to join, few enough to draw, with every peak and dip still there."""
        time_s, values = _decimated(self.time_s, self.values if self.top is None else self.top)
        if self.kind == "step":
            return np.repeat(time_s, 2)[1:], np.repeat(values, 2)[:-1]
        return time_s, values

    def at(self, time_s: Floats) -> Floats:
        """The latest value at each time."""
        return np.append(np.nan, self.values)[np.searchsorted(self.time_s, time_s, "right")]


@dataclass(frozen=True)
class Ticks:
    """Instants, marked in a row under the curves."""

    label: str
    colour: str
    time_s: Floats

    @staticmethod
    def of(label: str, colour: str, time_s: ArrayLike, end_s: float) -> "Ticks":
        """Keeps one of any that would fall on the same pixel."""
        time_s = np.asarray(time_s, float)
        _, first = np.unique(np.floor(time_s / end_s * _COLUMNS), return_index=True)
        return Ticks(label, colour, time_s[first])


@dataclass(frozen=True)
class Heatmap:
    """Shares by colour, as (rows, columns) with row 0 at the bottom. NaN is left blank."""

    label: str
    shares: Floats
    end_s: float
    bottom: float
    top: float


@dataclass(frozen=True)
class Chart:
    title: str
    y_label: str
    series: tuple[Series, ...] = ()
    ticks: tuple[Ticks, ...] = ()
    heatmap: Heatmap | None = None
    decimals: int = 0
    least_top: float = 1.0
    note: str = ""

    def y_range(self) -> tuple[float, float]:
        if self.heatmap is not None:
            return self.heatmap.bottom, self.heatmap.top
        tops = [np.nanmax(values, initial=0) for _, values in map(Series.points, self.series)]
        return 0.0, 1.04 * float(max([self.least_top, *tops]))


def sampled(
    label: str, colour: str, result: Result, values: ArrayLike, kind: Kind = "line"
) -> Series:
    """A series with a value for each row of the time series."""
    time_s = result.timeseries.time_s.to_numpy()
    return Series(label, colour, time_s, np.asarray(values, float), kind)


def reference_line(label: str, result: Result, value: float) -> Series:
    return Series(label, style.INK, np.array([0.0, end_of(result)]), np.full(2, value), "dashed")


def stacked(result: Result, layers: Sequence[tuple[str, str, ArrayLike]]) -> tuple[Series, ...]:
    """Areas from a label, a colour and a value a sample, bottom first. Empty ones are left out."""
    areas = [sampled(label, colour, result, values, "area") for label, colour, values in layers]
    tops = np.cumsum([area.values for area in areas], axis=0)
    pairs = zip(areas, tops, strict=True)
    return tuple(replace(area, top=top) for area, top in pairs if area.values.any())[::-1]


def traffic_chart(
    title: str, quantity: str, series_mbps: Sequence[Series], note: str = ""
) -> Chart:
    """In the unit, and with the decimals, that suit the highest rate."""
    peak_mbps = max(np.nanmax(one.values, initial=0) for one in series_mbps)
    unit, unit_mbps = ("Gbit/s", 1000) if peak_mbps >= 2000 else ("Mbit/s", 1)
    series = tuple(
        replace(
            one, values=one.values / unit_mbps, top=None if one.top is None else one.top / unit_mbps
        )
        for one in series_mbps
    )
    top = peak_mbps / unit_mbps or 1.0
    label = f"{quantity} ({unit})"
    return Chart(title, label, series, decimals=decimals_for(top / 10), least_top=top, note=note)


def _decimated(time_s: Floats, values: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest sample of each column's worth, and the two ends."""
    if len(values) <= 2 * _COLUMNS:
        return time_s, values
    size = math.ceil(len(values) / _COLUMNS)
    blocks = np.append(values, np.full(-len(values) % size, np.nan)).reshape(-1, size)
    starts = np.arange(len(blocks)) * size
    lowest = starts + np.nan_to_num(blocks, nan=np.inf).argmin(axis=1)
    highest = starts + np.nan_to_num(blocks, nan=-np.inf).argmax(axis=1)
    kept = np.unique(np.concatenate([[0, len(values) - 1], lowest, highest]))
    return time_s[kept], values[kept]
