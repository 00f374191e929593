"""A map of where an option's units stand, over the crowd at its peak."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from uavsim.report.drawing import style
from uavsim.report.drawing.figures import add_title, legend_below, new_figure
from uavsim.report.maps import plot
from uavsim.report.maps.scene import XY, Scene, bounding_box, scene_of
from uavsim.results.sizing import HOVER_COLUMNS, Option, Venue
from uavsim.world.stations import pads_of, places_m

# In a manager's words. No circles are drawn, so that entry of the legend is left out.
_LABELS = {"Ground station": "Mast", "UAV's circle": "", "Sector's direction": "Beam's direction"}


def places_figures(options: list[Option], venue: Venue) -> list[Figure]:
    """One for each option, all with the same view."""
    scenes, users_m = [_scene(option, venue) for option in options], venue.users[XY].to_numpy()
    pads_m = pads_of(venue.scenario)
    own_m = [places_m([*option.trucks, *option.anchors]) for option in options]
    uavs = pd.concat([scene.uavs for scene in scenes]).assign(
        aim_x_m=lambda u: u.x_m, aim_y_m=lambda u: u.y_m
    )
    box = bounding_box(
        np.vstack([users_m, *own_m]), uavs, np.vstack([scenes[0].masts.xy_m, pads_m])
    )
    aspect, figures = box.aspect(0.5, 1.2), []
    for option, scene in zip(options, scenes, strict=True):
        figures.append(figure := new_figure(4.4, 3.7 * aspect + 2.6, 220))
        axes = figure.add_subplot()
        plot.frame_map(axes, box.with_aspect(aspect), scene.course_m, scene.basemap)
        axes.plot(*users_m.T, ls="", marker="o", ms=1.2, mew=0, color=style.GREY)
        handles = [
            Line2D([], [], ls="", marker="o", ms=3, color=style.GREY, label="Users at the peak")
        ]
        if option.kind == "free" and option.best_count:
            pad: dict[str, Any] = {
                "marker": "s",
                "ms": 13,
                "mfc": "none",
                "mec": style.INK,
                "label": "Take-off pad",
            }
            handles += axes.plot(*pads_m.T, ls="", scalex=False, scaley=False, **pad)
        plot.draw_scene(axes, scene, by_station=False, size=1.3)
        legend = [*handles, *plot.map_legend([scene])]
        for handle in legend:
            handle.set_label(_LABELS.get(label := str(handle.get_label()), label))
        legend_below(figure, [handle for handle in legend if handle.get_label()], 2)
        add_title(figure, option.units + (", the best tried" if option.count is None else ""), 11)
    return figures


def _scene(option: Option, venue: Venue) -> Scene:
    uavs = pd.DataFrame(option.uavs_at_peak, columns=HOVER_COLUMNS, dtype=float)
    flags = dict.fromkeys(("satisfied", "turned_away", "second_choice"), False)
    nobody = venue.users.assign(serving="", **flags).iloc[:0]
    # Neither circles nor footprints are drawn.
    uavs = uavs.assign(radius_m=0.0, serves=True)
    backdrop = venue.backdrop._replace(beam_edge_deg=None)
    return scene_of(option.added_to(venue.scenario), backdrop, nobody, uavs)
