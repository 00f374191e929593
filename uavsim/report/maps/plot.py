"""Maps in the manner of Lai, Wang and Han (2019)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter

from uavsim.radio.masts import station_names
from uavsim.report.drawing import style
from uavsim.report.drawing.figures import in_full, round_ticks, tidy_axes
from uavsim.report.maps.scene import AIM, XY, Box, Scene, aimed
from uavsim.report.site.basemap import Basemap
from uavsim.units import Floats

_HOLLOW = {"mfc": "none", "mew": 0.8}
SYMBOLS: dict[str, dict[str, Any]] = {
    "Satisfied user": {"marker": "o", "color": style.SKY, "mew": 0, "ms": 3},
    "Satisfied by a second choice": {"marker": "D", "color": style.BLUE, "ms": 2.6, **_HOLLOW},
    "Below the minimum rate": {"marker": "s", "color": style.GREY, "ms": 3, **_HOLLOW},
    "Unserved user": {"marker": "o", "color": style.DARK_RED, "ms": 3.4, **_HOLLOW},
    "Turned away": {"marker": "v", "color": style.VERMILION, "ms": 3.4, **_HOLLOW},
    "Anchor": {"marker": "o", "color": "white", "mec": style.INK, "ms": 6, "mew": 1.2},
    "UAV not serving": {"marker": "+", "color": style.GREY, "ms": 6, "mew": 1.2},
    "UAV": {"marker": "x", "color": "black", "ms": 5, "mew": 1.3, "zorder": 3},
    "Ground station": {"marker": "^", "color": style.BLUE, "mec": "white", "ms": 10},
    "Truck": {"marker": "s", "color": style.BLUE, "mec": "white", "ms": 8},
    "Ground station, down": {"marker": "v", "color": style.DARK_RED, "mec": "white", "ms": 10},
}
SECTOR: dict[str, Any] = {"facecolor": (style.BLUE, 0.25), "edgecolor": style.BLUE, "lw": 0.4}
AIM_LINE: dict[str, Any] = {"color": style.INK, "lw": 0.7, "zorder": 2.1}
TETHER: dict[str, Any] = {"color": "black", "lw": 1.8, "zorder": 2.1}
_SECTOR_SHARE = 0.045  # of the map's width. It shows a direction, and not a reach.


def symbol_places_m(scene: Scene) -> dict[str, Floats]:
    """Where each of `SYMBOLS` goes."""
    users_m, uavs_m = scene.users[XY].to_numpy(), scene.uavs[XY].to_numpy()
    satisfied, served = scene.users.satisfied.to_numpy(), (scene.users.serving != "").to_numpy()
    refused, moved = scene.users.turned_away.to_numpy(), scene.users.second_choice.to_numpy()
    serves = scene.uavs.serves.to_numpy(bool)
    return {
        "Satisfied user": users_m[satisfied & ~moved],
        "Satisfied by a second choice": users_m[satisfied & moved],
        "Below the minimum rate": users_m[served & ~satisfied],
        "Unserved user": users_m[~served & ~refused],
        "Turned away": users_m[refused],
        "Anchor": scene.masts.anchors_xy_m,
        "UAV not serving": uavs_m[~serves],
        "UAV": uavs_m[serves],
        "Ground station": scene.masts.xy_m[~scene.masts.down & ~scene.masts.is_truck],
        "Truck": scene.masts.xy_m[~scene.masts.down & scene.masts.is_truck],
        "Ground station, down": scene.masts.xy_m[scene.masts.down],
    }


def outline_style(scene: Scene) -> dict[str, Any]:
    """A footprint often lies inside the crowd that it serves, so it is drawn on top."""
    if scene.beam_edge_deg is None:
        return {"color": style.GREY, "ls": "--", "zorder": 1, "label": "UAV's circle"}
    return {"color": style.INK, "ls": "--", "zorder": 2.1, "label": "UAV's beam at half power"}


def length_unit(box: Box) -> tuple[str, FuncFormatter]:
    """The unit in which to label a map whose data are in metres, and its tick labels."""
    unit, unit_m = ("km", 1000) if max(box.width_m, box.height_m) > 5000 else ("m", 1)
    return unit, FuncFormatter(lambda value_m, _: in_full(value_m / unit_m))


def frame_map(axes: Axes, box: Box, course_m: Floats, basemap: Basemap) -> None:
    """The part of a map that does not change with time."""
    unit, labels = length_unit(box)
    tidy_axes(axes, f"x ({unit})", f"y ({unit})")
    axes.grid(False)
    axes.spines[:].set_visible(True)
    axes.xaxis.set_major_locator(round_ticks(3 if abs(box.x_m) > 1e5 else 6))
    axes.yaxis.set_major_locator(round_ticks(max(2, round(6 * box.aspect(0, 1)))))
    axes.xaxis.set_major_formatter(labels)
    axes.yaxis.set_major_formatter(labels)
    axes.plot(*course_m.T, color=basemap.course_colour, lw=2, zorder=0.5)
    axes.set(aspect="equal", **box.limits())
    if basemap:
        from uavsim.report.site.flat import draw_flat

        draw_flat(axes, basemap)


def draw_scene(
    axes: Axes, scene: Scene, *, by_station: bool = True, size: float = 1.0
) -> list[Artist]:
    """Gives what it drew, from the bottom up. `size` scales the symbols."""
    cells = scene.uavs[scene.uavs.serves]
    circles = LineCollection(list(scene.outlines_m()), lw=0.7 * size, **outline_style(scene))
    fans = PolyCollection(sector_fans_m(scene, size * np.ptp(axes.get_xlim())), **SECTOR)
    ties = LineCollection(list(aimed(cells)[XY + AIM].to_numpy().reshape(-1, 2, 2)), **AIM_LINE)
    shapes = (fans, circles, ties, LineCollection(list(scene.tethers_m()[..., :2]), **TETHER))
    drawn: list[Artist] = [axes.add_collection(shape, autolim=False) for shape in shapes]
    for places_m, symbol in layers(scene, by_station=by_station):
        sized = symbol | {"ms": symbol["ms"] * size, "mew": symbol.get("mew", 1) * size}
        drawn += axes.plot(*places_m.T, ls="", **sized)
    return drawn


def sector_fans_m(scene: Scene, map_width_m: float) -> list[Floats]:
    """The outline of a small fan along the bearing of each sector that is up."""
    mast, bearing_deg = scene.masts.sectors["mast"], scene.masts.sectors["bearing_deg"]
    shown = ~np.isnan(bearing_deg) & ~scene.masts.down[mast]
    width_deg = scene.masts.beamwidth_deg[mast[shown], None]
    arc = np.radians(bearing_deg[shown, None] + width_deg * np.linspace(-0.5, 0.5, 7))
    arcs_m = _SECTOR_SHARE * map_width_m * np.stack([np.sin(arc), np.cos(arc)], axis=2)
    return list(scene.masts.xy_m[mast[shown], None] + np.pad(arcs_m, [(0, 0), (1, 1), (0, 0)]))


def layers(scene: Scene, *, by_station: bool) -> list[tuple[Floats, dict[str, Any]]]:
    """Places, and the symbol to draw at them."""
    places, found = symbol_places_m(scene), []
    if by_station:
        users_m, dot = places.pop("Satisfied user"), SYMBOLS["Satisfied user"]
        at_best = scene.users.satisfied & ~scene.users.second_choice
        own = scene.users.serving[at_best].map(station_colours(scene)).to_numpy()
        found = [(users_m[own == c], dot | {"color": c}) for c in (style.BLUE, *style.CATEGORIES)]
    found += [(places_m, SYMBOLS[name]) for name, places_m in places.items()]
    return [(places_m, symbol) for places_m, symbol in found if len(places_m)]


def station_colours(scene: Scene, palette: Sequence[str] = style.CATEGORIES) -> dict[str, str]:
    """Each UAV in turn takes the colour that is farthest away, so that neighbours differ."""
    colours = dict.fromkeys(station_names(scene.masts.sectors, 0), style.BLUE)
    cells = scene.uavs[scene.uavs.serves]
    places_m = cells[AIM].to_numpy()
    nearest_m = np.full((len(palette), len(cells)), np.inf)
    for index, uav in enumerate(cells.uav):
        choice = int(nearest_m[:, index].argmax())
        colours[f"uav-{uav}"] = palette[choice]
        nearest_m[choice] = np.minimum(nearest_m[choice], np.hypot(*(places_m - places_m[index]).T))
    return colours


def map_legend(scenes: Sequence[Scene], *, by_station: bool = True) -> list[Artist]:
    """Entries for only what these scenes show."""
    shown = {name for scene in scenes for name, at in symbol_places_m(scene).items() if len(at)}
    renamed = {"Satisfied user": "Satisfied, coloured by station"} if by_station else {}
    handles: list[Artist] = []
    for name, symbol in SYMBOLS.items():
        if name in shown:
            legible: dict[str, Any] = symbol | {"ms": max(symbol["ms"], 5)}
            handles.append(Line2D([], [], ls="", label=renamed.get(name, name), **legible))
    if "UAV" in shown:
        handles.append(Line2D([], [], lw=0.9, **outline_style(scenes[0])))
    if any(aimed(scene.uavs).serves.any() for scene in scenes):
        handles.append(Line2D([], [], label="To its aim", **AIM_LINE))
    if any(len(scene.tethers_m()) for scene in scenes):
        handles.append(Line2D([], [], label="Tether", **TETHER))
    if any(sector_fans_m(scene, 1) for scene in scenes):
        handles.append(Patch(label="Sector's direction", **SECTOR))
    if any(len(scene.course_m) for scene in scenes):
        handles.append(Line2D([], [], lw=2, color=scenes[0].basemap.course_colour, label="Course"))
    return handles + (scenes[0].basemap.legend() if scenes else [])
