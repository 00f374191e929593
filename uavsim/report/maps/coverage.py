"""Maps of the SINR and of the best station, over the whole site at one instant."""

import logging
from collections.abc import Callable
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Patch
from PIL import Image

from uavsim.errors import InputError
from uavsim.metrics.strain import peak_of
from uavsim.radio.masts import station_names
from uavsim.report.drawing import style
from uavsim.report.drawing.figures import add_title, new_figure, rendered
from uavsim.report.drawing.words import clock, shortened
from uavsim.report.maps import plot
from uavsim.report.maps import scene as scenes
from uavsim.report.maps.scene import AIM, XY, Box, Scene
from uavsim.results.plan import SavedPlan
from uavsim.results.run import Result
from uavsim.scenario.model import Scenario
from uavsim.scenario.schedule import Schedule
from uavsim.units import Floats

_ACROSS = 180  # squares along the longer side
_CROWD_BLUR_M = 5.0  # about as the scorer spreads each person
_STEP_DB, _STEPS = 5, 6
_SINR_COLOURS = ("#d73027", "#fc8d59", "#fee090", "#e0f3f8", "#91bfdb", "#4575b4", "#28407f")
# Masts are dull, so that what is brought in stands out. A row has one mast's sectors.
_MAST_COLOURS = (
    ("#8f99a5", "#d5dae0", "#5f6a77"),
    ("#b9a68c", "#e6dccb", "#8a755a"),
    ("#8fa894", "#cfe0d2", "#5f7a66"),
)
_BRIGHT_COLOURS = (*style.CATEGORIES, "#d55e00", "#f0e442", "#0072b2", "#882255", "#b2df5a")
_ALPHA, _OVER_THE_GROUND = 0.88, 0.45  # over a zone's tint too, which would look like weak signal
_KEY_IN = 1.3  # the height of the colour bar's or the legend's room
_MOST_NAMED = 18


class Coverage(NamedTuple):
    """The grids are (rows, columns) over `box`, from its south-west corner."""

    title: str
    scene: Scene
    box: Box
    threshold_db: float
    sinr_db: Floats  # NaN indoors
    station: np.ndarray  # by name; "" indoors, and where none is good enough


def coverage_of(subject: Result | SavedPlan) -> Coverage:
    """A run's is at its peak."""
    name = shortened(subject.scenario.name, 24)
    if isinstance(subject, SavedPlan):
        scene = scenes.plan_scene(subject)
        channels = [cell["channel"] for cell in subject.summary["cells"]]
        scene = scene._replace(uavs=scene.uavs.assign(channel=channels, radio_on=True))
        return _surveyed(name, subject.scenario, scene, None, len(scene.users))
    frames = scenes.frame_samples(subject)
    if not frames.users.any():
        raise InputError("nobody was there, so the run has no peak at which to map the coverage")
    peak = peak_of(frames)
    title, scene = (
        f"{name} at its peak, {clock(peak.time_s)}",
        scenes.run_scene(subject, peak.time_s),
    )
    return _surveyed(title, subject.scenario, scene, peak.time_s, peak.users)


def _surveyed(
    title: str, scenario: Scenario, scene: Scene, time_s: float | None, users: int
) -> Coverage:
    """The scene may show only some of the `users`."""
    # These load the compiled radio, which the rest of a report does without.
    from scipy.ndimage import gaussian_filter

    from uavsim.radio.cells import Cells
    from uavsim.radio.coverage import coverage
    from uavsim.world.network import build_network, network_under

    users_m, box = scene.users[XY].to_numpy(), scenes.scene_box(scene)
    box = scenes.close_up(scene) if box.is_large and len(users_m) else box
    box = box.with_aspect(box.aspect(0.6, 1.2))
    side_m = max(box.width_m, box.height_m) / _ACROSS
    edges_m = [
        np.linspace(*ends, round(np.ptp(ends) / side_m) + 1) for ends in box.limits().values()
    ]
    x_m, y_m = np.meshgrid(*((edge_m[1:] + edge_m[:-1]) / 2 for edge_m in edges_m))
    shown = np.histogram2d(users_m[:, 0], users_m[:, 1], bins=edges_m)[0].T
    stands_for = users / max(len(users_m), 1)
    crowd = gaussian_filter(shown, _CROWD_BLUR_M * np.sqrt(stands_for) / side_m) * stands_for
    network = build_network(scenario, scene.basemap.site, notes=[])
    network = network_under(network, Schedule.of(scenario), time_s)
    uavs = scene.uavs[scene.uavs.radio_on]
    cells = Cells(**{key: uavs[key] for key in (*XY, "altitude_m", "radius_m", "channel", *AIM)})
    xy_m = np.column_stack([x_m.ravel(), y_m.ravel()])
    serving, sinr_db = coverage(network, cells, xy_m, crowd.ravel() / side_m**2)
    names = [*station_names(scene.masts.sectors, 0)[:-1], *(f"uav-{n}" for n in uavs.uav), ""]
    indoors = scene.basemap.indoors(xy_m)
    grids = np.where(indoors, np.nan, sinr_db), np.where(indoors, "", np.take(names, serving))
    threshold_db = scenario.radio.sinr_threshold_db
    return Coverage(title, scene, box, threshold_db, *(one.reshape(x_m.shape) for one in grids))


def coverage_figure(found: Coverage) -> Figure:
    """Both maps, side by side."""
    return _figure(found, _draw_sinr, _draw_stations)


def coverage_images(subject: Result | SavedPlan) -> list[Image.Image]:
    """A picture of each map, which a phone can stack. A report can do without them."""
    try:
        found = coverage_of(subject)
    except InputError as error:
        logging.getLogger("uavsim").info(f"the report has no coverage map: {error}")
        return []
    return [rendered(_figure(found, draw)) for draw in (_draw_sinr, _draw_stations)]


def _figure(found: Coverage, *drawers: Callable[[Axes, Axes, Coverage], None]) -> Figure:
    map_in = 3.9 * found.box.aspect(0, 2)
    figure = new_figure(4.6 * len(drawers), map_in + _KEY_IN + 1.1, 170)
    maps, keys = figure.subplots(2, len(drawers), squeeze=False, height_ratios=[map_in, _KEY_IN])
    scene = found.scene._replace(users=found.scene.users.iloc[:0])
    for axes, key, draw in zip(maps, keys, drawers, strict=True):
        plot.frame_map(axes, found.box, scene.course_m, scene.basemap.plain())
        key.set_axis_off()
        draw(axes, key, found)
        axes.plot(*found.scene.users[XY].to_numpy().T, ".", ms=1.2, mew=0, color=style.INK)
        plot.draw_scene(axes, scene)
        axes.set(**found.box.limits())
    add_title(figure, found.title, 10)
    return figure


def _draw_sinr(axes: Axes, key: Axes, found: Coverage) -> None:
    steps_db = found.threshold_db + _STEP_DB * np.arange(_STEPS)
    norm = BoundaryNorm(steps_db, len(_SINR_COLOURS), extend="both")
    sinr_db = found.sinr_db.clip(steps_db[0] - _STEP_DB)  # no signal at all is -inf
    image = _show(axes, found.box, sinr_db, cmap=ListedColormap(_SINR_COLOURS), norm=norm)
    bar = axes.figure.colorbar(image, key.inset_axes((0.05, 0.8, 0.9, 0.12)), location="bottom")
    bar.set_label(f"SINR (dB); below {found.threshold_db:g} there is no service", fontsize=9)
    bar.ax.tick_params(labelsize=8.5)
    axes.set_title("Signal quality", fontsize=10)


def _draw_stations(axes: Axes, key: Axes, found: Coverage) -> None:
    names, which, squares = np.unique(found.station, return_inverse=True, return_counts=True)
    sectors = found.scene.masts.sectors
    colours = plot.station_colours(found.scene, _BRIGHT_COLOURS) | {"": "none"}
    bright = cycle(_BRIGHT_COLOURS[::-1])  # for trucks, from the end that UAVs take last
    for row, name in enumerate(station_names(sectors, 0)[:-1]):
        mast = sectors["mast"][row]
        dull = _MAST_COLOURS[mast % len(_MAST_COLOURS)]
        colours[name] = next(bright) if found.scene.masts.is_truck[mast] else dull[row % len(dull)]
    pixels = to_rgba_array([colours[name] for name in names])[which.reshape(found.station.shape)]
    _show(axes, found.box, pixels)
    largest = [name for name in names[np.argsort(-squares, kind="stable")] if name][:_MOST_NAMED]
    in_order = sorted(largest, key=lambda name: (name[0], len(name), name))
    handles = [Patch(fc=colours[name], alpha=_ALPHA, label=name) for name in in_order]
    key.legend(handles=handles, ncols=3, fontsize=8.5, frameon=False, loc="upper center")
    axes.set_title("Best station", fontsize=10)


def _show(axes: Axes, box: Box, grid: np.ndarray, **colouring: Any) -> AxesImage:
    west_east, south_north = box.limits().values()
    where: dict[str, Any] = {
        "origin": "lower",
        "extent": (*west_east, *south_north),
        "zorder": _OVER_THE_GROUND,
    }
    return axes.imshow(grid, interpolation="nearest", alpha=_ALPHA, **where, **colouring)
