"""The figures of a single placement."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from uavsim.report.drawing import style
from uavsim.report.drawing.figures import (
    add_title,
    legend_below,
    new_figure,
    rendered,
    round_ticks,
    tiled,
)
from uavsim.report.drawing.words import counted, percent, service, shortened
from uavsim.report.maps import plot
from uavsim.report.maps.coverage import coverage_images
from uavsim.report.maps.scene import XY, Box, Scene, aimed, plan_scene, scene_box
from uavsim.results.plan import SavedPlan

PLAN_REPORT_FILES = ("map.png", "view3d.png", "coverage.png")


def draw_plan(plan: SavedPlan, folder: Path) -> None:
    for name, view in (("map.png", flat_view), ("view3d.png", _view3d)):
        rendered(plan_figure(plan, view)).save(folder / name)
    if maps := coverage_images(plan):
        tiled([maps]).save(folder / "coverage.png")


def plan_figure(plan: SavedPlan, view: Callable[[Scene, Box], Figure]) -> Figure:
    scene = plan_scene(plan)
    figure = view(scene, scene_box(scene))
    add_title(figure, _title(plan), 11)
    legend_below(figure, plot.map_legend([scene]), 3)
    return figure


def _title(plan: SavedPlan) -> str:
    summary, target = plan.summary, percent(plan.scenario.controller.target_share)
    traffic_mbps = summary["sumrate_mbps"], plan.demand_mbps()[0]
    outcome = service(summary["satisfied_share"], *traffic_mbps, len(summary["cells"]))
    return (
        f"{shortened(plan.scenario.name, 24)}: {counted(summary['users'], 'user')}, "
        f"placed by {shortened(summary['placer'], 16)}\n"
        f"{outcome}; target of {target} {'met' if summary['target_met'] else 'missed'}"
    )


def flat_view(scene: Scene, box: Box) -> Figure:
    aspect = box.aspect(0.35, 1.2)
    figure = new_figure(7.5, 6.7 * aspect + 2.0)
    axes = figure.add_subplot()
    plot.frame_map(axes, box.with_aspect(aspect), scene.course_m, scene.basemap)
    plot.draw_scene(axes, scene, size=1.25)
    return figure


def _view3d(scene: Scene, box: Box) -> Figure:
    figure, box = new_figure(8, 7), box.with_aspect(box.aspect(0.5, 2))
    axes = figure.add_subplot(projection="3d", computed_zorder=False)
    for places_m, symbol in plot.layers(scene, by_station=True):
        if symbol is not plot.SYMBOLS["UAV"]:
            axes.plot(*places_m.T, 0, ls="", **symbol)
    _draw_cells(axes, scene, box)
    if fans_m := plot.sector_fans_m(scene, box.width_m):
        fans_m = [np.pad(fan_m, [(0, 0), (0, 1)]) for fan_m in fans_m]  # on the ground
        axes.add_collection3d(Poly3DCollection(fans_m, zorder=1, **plot.SECTOR))
    unit, labels = plot.length_unit(box)
    for axis, label in ((axes.xaxis, f"x ({unit})"), (axes.yaxis, f"y ({unit})")):
        axis.set_major_locator(round_ticks(4))
        axis.set_major_formatter(labels)
        axis.set_label_text(label)
        axis.labelpad = 14
    top_m = 1.05 * scene.uavs.altitude_m.to_numpy().max(initial=20)
    axes.set(zlim=(0, top_m), zlabel="Altitude (m), not to scale", **box.limits())
    axes.zaxis.set_major_locator(round_ticks(5))
    axes.tick_params(labelsize=8.5)
    axes.set_box_aspect((1, box.height_m / box.width_m, 0.5), zoom=1.04)
    axes.view_init(elev=32, azim=-62)
    if scene.basemap:
        from uavsim.report.site.solid import draw_solid

        draw_solid(axes, scene.basemap)
    return figure


def _draw_cells(axes: Any, scene: Scene, box: Box) -> None:
    """Each UAV on a stalk from the centre of its circle, in the colour of its users."""
    colours = plot.station_colours(scene)
    for cell, corners_m in zip(scene.uavs.to_dict("records"), scene.outlines_m(), strict=True):
        # These axes do not clip, and a footprint may reach the horizon.
        ring_m = np.linspace(corners_m[:-1], corners_m[1:], 16, axis=1).reshape(-1, 2)
        ring_m[(abs(ring_m - box[:2]) > np.divide(box[2:], 2)).any(axis=1)] = np.nan
        axes.plot(*ring_m.T, 0, lw=0.7, **plot.outline_style(scene))
        x_m, y_m = cell["aim_x_m"], cell["aim_y_m"]
        stalk_m = ([x_m, cell["x_m"]], [y_m, cell["y_m"]], [0, cell["altitude_m"]])
        axes.plot(*stalk_m, color=colours[f"uav-{cell['uav']}"], lw=1, zorder=3)
    for tether_m in scene.tethers_m():
        axes.plot(*tether_m.T, **plot.TETHER | {"zorder": 3})
    for x_m, y_m, altitude_m in aimed(scene.uavs)[[*XY, "altitude_m"]].to_numpy():
        axes.plot([x_m, x_m], [y_m, y_m], [0, altitude_m], ":", color=style.GREY, lw=0.7, zorder=3)
    places_m = scene.uavs[[*XY, "altitude_m"]].to_numpy()
    axes.plot(*places_m.T, ls="", **plot.SYMBOLS["UAV"] | {"ms": 7, "zorder": 4})
