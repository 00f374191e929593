"""One frame of a video of a run that is under way."""

import numpy as np
import pandas as pd

from uavsim.report.drawing.figures import add_title, new_figure, rendered
from uavsim.report.drawing.words import clock, counted, percent
from uavsim.report.maps.plot import draw_scene, frame_map
from uavsim.report.maps.scene import Box, scene_of
from uavsim.results.backdrop import Backdrop
from uavsim.units import Floats
from uavsim.world.build import World


def rgb_frame(
    world: World,
    backdrop: Backdrop,
    time_s: float,
    users: pd.DataFrame,
    uavs: pd.DataFrame,
    extent_m: Floats,
) -> np.ndarray:
    """640 pixels square, which video codecs take. `extent_m` is the range of x, and of y."""
    scene = scene_of(world.scenario, backdrop, users, uavs, time_s)
    course_m = scene.course_m if world.course is None else world.course.xy_m
    figure, box = new_figure(5, 5, 128), Box(*extent_m.mean(axis=1), *np.ptp(extent_m, axis=1))
    axes = figure.add_subplot()
    frame_map(axes, box.with_aspect(1), course_m, scene.basemap)
    draw_scene(axes, scene, by_station=False)
    satisfied = f", {percent(users.satisfied.mean())} satisfied" if len(users) else ""
    add_title(figure, f"{clock(time_s)}  {counted(len(users), 'user')}{satisfied}", 11)
    return np.array(rendered(figure))
