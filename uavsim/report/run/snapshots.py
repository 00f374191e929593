"""Maps of a few telling moments. Each is a picture of its own, so a phone can stack them."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from PIL import Image

from uavsim.report.drawing import style
from uavsim.report.drawing.figures import add_title, legend_below, new_figure, rendered, tiled
from uavsim.report.drawing.words import clock, sample_words
from uavsim.report.maps.plot import draw_scene, frame_map, map_legend
from uavsim.report.maps.scene import (
    CLOSE_UP_ASPECT,
    XY,
    Box,
    Scene,
    close_up,
    frame_samples,
    run_box,
    run_scene,
)
from uavsim.report.run.timeline import Timeline
from uavsim.results.run import Result

_MOST = 6
_PANEL_IN, _PANEL_DPI = 4.0, 170


class Snapshot(NamedTuple):
    caption: str
    scene: Scene
    image: Image.Image


def snapshots(result: Result, timeline: Timeline) -> list[Snapshot]:
    box, taken = run_box(result), []
    for sample in result.timeseries.iloc[_moments(result, timeline)].to_dict("records"):
        time_s = sample["time_s"]
        scene = run_scene(result, time_s)
        when = f"{clock(time_s)}  {timeline.act_at(time_s)}".strip()
        caption = "\n".join([when, *sample_words(sample, len(scene.users))])
        taken.append(Snapshot(caption, scene, _panel(scene, box, caption)))
    return taken


def snapshot_sheet(title: str, taken: list[Snapshot]) -> Image.Image:
    columns = 2 if len(taken) == 4 else min(len(taken), 3)
    width_in = columns * _PANEL_IN
    head = new_figure(width_in, 0.45, _PANEL_DPI)
    add_title(head, title, 13 if columns > 1 else 8)
    images = [shot.image for shot in taken]
    rows = [images[start : start + columns] for start in range(0, len(images), columns)]
    return tiled([[rendered(head)], *rows, [snapshot_legend(taken, width_in, 2 * columns - 1)]])


def snapshot_legend(
    taken: list[Snapshot], width_in: float = _PANEL_IN + 0.4, columns: int = 2
) -> Image.Image:
    """By default it is as narrow as one map."""
    handles = map_legend([shot.scene for shot in taken])
    figure = new_figure(width_in, 0.2 + 0.2 * math.ceil(len(handles) / columns), _PANEL_DPI)
    legend_below(figure, handles, columns)
    return rendered(figure)


def _moments(result: Result, timeline: Timeline) -> list[int]:
    """Well into each part of a programme, or else spread over the time that people are there."""
    frames = frame_samples(result)
    if frames.empty:
        return []
    busy = frames[frames.users >= 0.1 * frames.users.max()]
    if busy.users.nunique() == 1 and _nobody_moves(result.replay):
        return [int(busy.index[len(busy) // 2])]
    starts_s = np.array([mark.time_s for mark in timeline.marks if not mark.failure])
    if len(starts_s) >= 3 and result.course is None:
        ends_s = np.append(starts_s[1:], max(busy.time_s.max(), starts_s[-1]))
        longest = np.argsort(starts_s - ends_s, kind="stable")[:_MOST]
        wanted_s = (0.3 * starts_s + 0.7 * ends_s)[longest]
        chosen = np.abs(busy.time_s.to_numpy() - wanted_s[:, None]).argmin(axis=1)
    else:
        chosen = ((np.arange(_MOST) + 0.5) * len(busy) / _MOST).astype(int)
    return sorted(set(busy.index[chosen]))


def _nobody_moves(replay: pd.DataFrame) -> bool:
    return bool((replay.groupby("row")[XY].nunique() == 1).to_numpy().all())


def _panel(scene: Scene, box: Box, caption: str) -> Image.Image:
    """A map so large that circles would be dots gets a close-up beneath it."""
    large = box.is_large
    aspects = [box.aspect(0.35, 0.7), CLOSE_UP_ASPECT] if large else [box.aspect(0.4, 1.3)]
    height_in = sum(3.3 * aspect + 0.55 for aspect in aspects) + 0.6
    figure = new_figure(_PANEL_IN, height_in, _PANEL_DPI)
    whole, *below = figure.subplots(len(aspects), squeeze=False, height_ratios=aspects)[:, 0]
    frame_map(whole, box.with_aspect(aspects[0]), scene.course_m, scene.basemap)
    draw_scene(whole, scene, size=0.55 if large else 0.85 if len(scene.users) > 100 else 1.3)
    if large:
        _draw_close_up(whole, below[0], scene)
    add_title(figure, caption, 9.5)
    return _in_a_palette(rendered(figure)) if scene.basemap.site else rendered(figure)


def _in_a_palette(image: Image.Image) -> Image.Image:
    """In full colour, six maps of a town would take half of the page's size. White stays white."""
    image = image.quantize(256, Image.Quantize.FASTOCTREE)
    image.putpalette([255 if level > 251 else level for level in image.getpalette() or ()])
    return image


def _draw_close_up(whole: Axes, axes: Axes, scene: Scene) -> None:
    """It gets a box on the whole map."""
    if scene.users.empty:
        axes.set_axis_off()
        return
    box = close_up(scene)
    corner_m = (box.x_m - box.width_m / 2, box.y_m - box.height_m / 2)
    outline = Rectangle(corner_m, box.width_m, box.height_m, fill=False, ec=style.INK, zorder=5)
    whole.add_patch(outline)
    frame_map(axes, box, scene.course_m, scene.basemap)
    draw_scene(axes, scene)
    axes.set_title("Close-up of the box", fontsize=9)
