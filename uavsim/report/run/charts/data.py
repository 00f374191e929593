"""Charts as data for the page's script, which draws them at whatever width the screen has."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from PIL import Image

from uavsim.report.drawing import style
from uavsim.report.drawing.page import data_uri, packed
from uavsim.report.run.charts.chart import Chart, Heatmap, Series
from uavsim.report.run.timeline import Timeline
from uavsim.units import Floats


def charts_data(
    groups: Mapping[str, Sequence[Chart]], timeline: Timeline, frames_s: Floats
) -> dict[str, Any]:
    """`frames_s` are the times at which the cursor can stand, and reads each series."""
    marks = [mark._asdict() for mark in timeline.marks if mark.name]
    return {
        "timeline": timeline._asdict() | {"marks": marks},
        "charts": {
            group: [_chart(chart, frames_s) for chart in charts] for group, charts in groups.items()
        },
    }


def _chart(chart: Chart, frames_s: Floats) -> dict[str, Any]:
    return {
        "title": chart.title,
        "y_label": chart.y_label,
        "y_range": chart.y_range(),
        "decimals": chart.decimals,
        "note": chart.note,
        "series": [_series(series, frames_s) for series in chart.series],
        "ticks": [vars(ticks) | {"time_s": packed(ticks.time_s)} for ticks in chart.ticks],
        "heatmap": chart.heatmap and _heatmap(chart.heatmap),
    }


def _series(series: Series, frames_s: Floats) -> dict[str, Any]:
    time_s, values = series.points()
    return {
        "label": series.label,
        "colour": series.colour,
        "kind": series.kind,
        "time_s": packed(time_s),
        "values": packed(values),
        "at_frames": packed(series.at(frames_s), "f8"),
    }


def _heatmap(heatmap: Heatmap) -> dict[str, Any]:
    colours = colormaps[style.SHARE_COLOURMAP]
    return {
        "label": heatmap.label,
        "end_s": heatmap.end_s,
        "image": data_uri(Image.fromarray(colours(heatmap.shares[::-1], bytes=True))),
        "scale": [to_hex(colours(share)) for share in np.linspace(0, 1, 9)],
    }
