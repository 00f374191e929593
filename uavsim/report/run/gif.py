"""The replay as a GIF, small enough for a slide or a README."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from PIL import Image

from uavsim.errors import InputError
from uavsim.report.drawing import figures, style
from uavsim.report.drawing.words import clock, sample_words
from uavsim.report.maps.plot import draw_scene, frame_map, map_legend
from uavsim.report.maps.scene import basemap_of, course_m, frame_samples, run_box, run_scene
from uavsim.report.run.answer import figure_title
from uavsim.report.run.charts import service
from uavsim.report.run.charts.chart import Chart
from uavsim.report.run.charts.figure import draw_chart
from uavsim.report.run.timeline import Timeline, timeline_of
from uavsim.results.run import Result

_MOST_FRAMES, _FRAME_MS = 90, 170
_DPI = 90


def write_gif(result: Result, path: Path) -> None:
    frames, timeline = _frames(result), timeline_of(result)
    scenes = [run_scene(result, time_s) for time_s in frames.time_s]
    figure, map_axes, charts = _background(result, timeline)
    figures.legend_below(figure, map_legend(scenes, by_station=False), 5)
    canvas: Any = figure.canvas  # Agg's, whose methods have no types
    canvas.draw()
    background, images = canvas.copy_from_bbox(figure.bbox), []
    palette = _palette(basemap_of(result).colours())
    title, size = figure_title(result, 24), 0.9 if result.course is None else 0.7
    for sample, scene in zip(frames.to_dict("records"), scenes, strict=True):
        time_s = sample["time_s"]
        status = ": ".join(sample_words(sample, len(scene.users)))
        heading = f"{title}  {clock(time_s)}  {timeline.act_at(time_s)}"
        caption, options = figures.literal(f"{heading}\n{status}")
        moving: list[Artist] = [
            *draw_scene(map_axes, scene, by_station=False, size=size),
            *(axes.axvline(time_s / timeline.unit_s, color=style.INK, lw=1.2) for axes in charts),
            figure.text(0.015, 0.985, caption, va="top", fontsize=11, **options),
        ]
        canvas.restore_region(background)
        for artist in moving:
            figure.draw_artist(artist)
            artist.remove()
        images.append(figures.pixels(figure).quantize(palette=palette, dither=Image.Dither.NONE))
    images[0].save(path, save_all=True, append_images=images[1:], duration=_FRAME_MS, loop=0)


def _frames(result: Result) -> pd.DataFrame:
    frames = frame_samples(result)
    if frames.empty:
        raise InputError("the run stopped before its first sample, so it has no replay")
    if frames.users.any():
        frames = frames[frames.users > 0]
    return frames.iloc[:: max(1, math.ceil((len(frames) - 1) / _MOST_FRAMES))]


def _background(result: Result, timeline: Timeline) -> tuple[Figure, Axes, list[Axes]]:
    """All that stands still: the map's frame, and three charts beside it or below it."""
    box = run_box(result)
    wide = box.aspect(0, 1) < 0.5
    figure = figures.new_figure(8.6, 5.8 if wide else 5.0, _DPI)
    panels = figure.subplot_mosaic(
        "mmm;mmm;abc" if wide else "ma;mb;mc", width_ratios=None if wide else (1.1, 1)
    )
    view = box.with_aspect(0.37 if wide else 0.95)
    frame_map(panels["m"], view, course_m(result), basemap_of(result))
    sumrate = service.sumrate(result)
    simple = (
        _only(service.satisfied(result), "Satisfied", "Satisfied (%)"),
        _only(sumrate, sumrate.series[0].label, sumrate.y_label.replace(" ", "\n")),
        _only(service.uavs(result), "Serving", "UAVs serving"),
    )
    charts = [panels[key] for key in "abc"]
    for axes, chart in zip(charts, simple, strict=True):
        draw_chart(axes, chart, timeline)
        axes.xaxis.set_major_locator(figures.round_ticks(4))
        axes.set_xlabel(timeline.label if wide or axes is charts[-1] else "")
    figures.add_title(figure, " \n ", 12)  # room for the caption
    return figure, panels["m"], charts


def _only(chart: Chart, label: str, y_label: str) -> Chart:
    """With no room for a legend, a chart keeps the one series that its axis names."""
    series = tuple(one for one in chart.series if one.label == label)
    return replace(chart, y_label=y_label, series=series, ticks=())


def _palette(others: list[str]) -> Image.Image:
    """A few tints of each colour. One small palette for all frames is what keeps the file small."""
    tints = {style.INK: 6, style.SKY: 1, style.BLUE: 2, style.DARK_RED: 2, style.GREY: 1}
    colours = [np.array(to_rgb(colour)) for colour in ("white", style.GRID, *others)]
    for colour, count in tints.items():
        colours += [1 - (1 - np.array(to_rgb(colour))) * (n + 1) / count for n in range(count)]
    palette = Image.new("P", (1, 1))
    palette.putpalette((255 * np.array(colours)).round().astype(np.uint8).tobytes())
    return palette
