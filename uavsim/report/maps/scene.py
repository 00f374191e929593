"""What a map shows at one instant, taken from a run or from a single placement."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from uavsim.radio.masts import equipped, sector_records
from uavsim.report.site.basemap import Basemap
from uavsim.results.backdrop import Backdrop
from uavsim.results.beam import outlines_m
from uavsim.results.plan import SavedPlan
from uavsim.results.run import Result
from uavsim.scenario.model import Scenario
from uavsim.units import Bools, Floats, Records
from uavsim.world.stations import anchors_of, places_m

XY, AIM = ["x_m", "y_m"], ["aim_x_m", "aim_y_m"]
_SECTOR_WIDTH_DEG = 65  # at half power, of 3GPP's antenna
_MOST_EMPTY_FRAMES = 360
_LEAST_SIDE_M = 10.0
_SURROUNDINGS_M = 120.0
_CLOSE_UP_M, CLOSE_UP_ASPECT = 1_500.0, 0.8


class Box(NamedTuple):
    """A rectangle of the map, by its centre."""

    x_m: float
    y_m: float
    width_m: float
    height_m: float

    @property
    def is_large(self) -> bool:
        """Whether a UAV's circle would be a dot on it."""
        return max(self.width_m, self.height_m) > 4 * _CLOSE_UP_M

    def limits(self) -> dict[str, tuple[float, float]]:
        """As Matplotlib's `Axes.set` takes them."""
        return {
            "xlim": (self.x_m - self.width_m / 2, self.x_m + self.width_m / 2),
            "ylim": (self.y_m - self.height_m / 2, self.y_m + self.height_m / 2),
        }

    def with_aspect(self, aspect: float) -> "Box":
        """Grown until its height is `aspect` times its width."""
        width_m = max(self.width_m, self.height_m / aspect)
        return self._replace(width_m=width_m, height_m=width_m * aspect)

    def on(self, basemap: Basemap) -> "Box":
        """With enough of the surroundings, if there are any, to tell where it is."""
        more_m = 2 * _SURROUNDINGS_M if basemap.site else 0.0
        return self._replace(width_m=self.width_m + more_m, height_m=self.height_m + more_m)

    def aspect(self, least: float, most: float) -> float:
        return min(max(self.height_m / self.width_m, least), most)


class Masts(NamedTuple):
    """All that stands on the ground."""

    xy_m: Floats
    sectors: Records
    beamwidth_deg: Floats  # of each mast's sectors
    down: Bools
    is_truck: Bools
    anchors_xy_m: Floats  # of a tethered fleet, by the UAVs' numbers

    @property
    def all_xy_m(self) -> Floats:
        return np.vstack([self.xy_m, self.anchors_xy_m])


class Scene(NamedTuple):
    users: pd.DataFrame  # x_m, y_m, serving, satisfied, turned_away, second_choice
    uavs: pd.DataFrame  # uav, x_m, y_m, altitude_m, radius_m, aim_x_m, aim_y_m, serves
    masts: Masts
    course_m: Floats
    basemap: Basemap
    beam_edge_deg: Floats | None

    def outlines_m(self) -> Floats:
        """The circle of each UAV that serves, or its footprint if the beam is fixed."""
        return outlines_m(self.uavs[self.uavs.serves], self.beam_edge_deg)

    def tethers_m(self) -> Floats:
        """(tethers, 2, 3): from each anchor to its UAV, if that is in the air."""
        if not len(anchors_m := self.masts.anchors_xy_m):
            return np.empty((0, 2, 3))
        ends_m = self.uavs[[*XY, "altitude_m"]].to_numpy(float)
        return np.stack(
            [np.pad(anchors_m[self.uavs.uav.to_numpy(int)], [(0, 0), (0, 1)]), ends_m], axis=1
        )


def scene_of(
    scenario: Scenario,
    backdrop: Backdrop,
    users: pd.DataFrame,
    uavs: pd.DataFrame,
    time_s: float = -math.inf,
) -> Scene:
    """It has no course. The time says which masts are down."""
    masts, basemap = masts_at(scenario, time_s), Basemap.of(scenario, backdrop)
    return Scene(users, uavs, masts, np.empty((0, 2)), basemap, backdrop.beam_edge_deg)


def masts_at(scenario: Scenario, time_s: float = -math.inf) -> Masts:
    """Without a time, none has failed yet."""
    stations = scenario.ground_stations
    widths_deg = [equipped(station, scenario.radio).beamwidth_deg for station in stations]
    return Masts(
        places_m(stations),
        sector_records(stations, scenario.radio),
        np.array([width_deg or _SECTOR_WIDTH_DEG for width_deg in widths_deg], float),
        grounds_down(scenario, time_s),
        is_truck=np.array([station.kind == "truck" for station in stations], bool),
        anchors_xy_m=anchors_of(scenario),
    )


def aimed(uavs: pd.DataFrame) -> pd.DataFrame:
    """Those whose circles lie off to one side."""
    aside: Bools = np.hypot(*(uavs[AIM].to_numpy() - uavs[XY].to_numpy()).T) > 0.01
    return uavs[aside]


def grounds_down(scenario: Scenario, time_s: float) -> Bools:
    down = np.zeros(len(scenario.ground_stations), bool)
    for failure in scenario.all_failures():
        if failure.ground_station is not None:
            down[failure.ground_station] |= failure.holds_at(time_s)
    return down


def course_m(result: Result) -> Floats:
    return np.empty((0, 2)) if result.course is None else result.course[XY].to_numpy()


def basemap_of(result: Result) -> Basemap:
    return Basemap.of(result.scenario, result._backdrop)


def frame_samples(result: Result) -> pd.DataFrame:
    """The rows of the time series that can be mapped: replay.csv's, and some with nobody there."""
    samples = result.timeseries
    stride = max(1, math.ceil((len(samples) - 1) / _MOST_EMPTY_FRAMES))
    empty = (np.arange(len(samples)) % stride == 0) & (samples.users == 0)
    return samples.loc[np.asarray(empty | samples.time_s.isin(result.replay.time_s.unique()))]


def run_scene(result: Result, time_s: float) -> Scene:
    users = result.replay[result.replay.time_s == time_s]
    uavs = result.uavs[result.uavs.time_s == time_s].assign(serves=lambda rows: rows.backhaul != "")
    scene = scene_of(result.scenario, result._backdrop, users, uavs, time_s)
    return scene._replace(course_m=course_m(result))


def plan_scene(plan: SavedPlan) -> Scene:
    # Format 1 has no aims.
    rows = [{"aim_x_m": one["x_m"], "aim_y_m": one["y_m"]} | one for one in plan.summary["cells"]]
    cells = pd.DataFrame(rows, columns=[*XY, *AIM, "altitude_m", "radius_m"])
    flags = ("satisfied", "turned_away", "second_choice")
    users = plan.users.astype(dict.fromkeys(XY, float) | dict.fromkeys(flags, bool))
    uavs = cells.astype(float).assign(uav=np.arange(len(cells)), serves=True)
    scene = scene_of(plan.scenario, plan.backdrop, users, uavs)
    if not len(anchors_m := scene.masts.anchors_xy_m):
        return scene
    used = [one["anchor"] for one in rows]  # a plan's UAVs are numbered as its cells are
    order = [*used, *sorted(set(range(len(anchors_m))) - set(used))]
    return scene._replace(masts=scene.masts._replace(anchors_xy_m=anchors_m[order]))


def run_box(result: Result) -> Box:
    """One view for the whole run. Circles may spill over it, or a single wide one would set it."""
    uavs = result.uavs
    usual_m = float(uavs.radius_m.median()) if len(uavs) else 0.0
    circles = uavs.assign(radius_m=uavs.radius_m.clip(upper=usual_m))
    seen_m = np.concatenate([result.replay[XY].to_numpy(), course_m(result)])
    return bounding_box(seen_m, circles, masts_at(result.scenario).all_xy_m).on(basemap_of(result))


def scene_box(scene: Scene) -> Box:
    return bounding_box(scene.users[XY].to_numpy(), scene.uavs, scene.masts.all_xy_m).on(
        scene.basemap
    )


def close_up(scene: Scene) -> Box:
    """The busiest place, on the site if anyone is there. The scene must have users."""
    users_m = scene.basemap.preferred(scene.users[XY].to_numpy())
    users_m = users_m[:: len(users_m) // 2000 + 1]  # since every pair is compared
    near = np.abs(users_m[:, None] - users_m).max(axis=2) < 0.4 * _CLOSE_UP_M
    crowd_m = users_m[near[near.sum(axis=1).argmax()]]
    x_m, y_m = (crowd_m.min(axis=0) + crowd_m.max(axis=0)) / 2
    return Box(x_m, y_m, _CLOSE_UP_M, _CLOSE_UP_M).with_aspect(CLOSE_UP_ASPECT)


def bounding_box(places_m: Floats, circles: pd.DataFrame, stations_m: Floats) -> Box:
    """Holds the places, the UAVs with their circles, and the ground stations not far from them."""
    centres_m, radius_m = circles[AIM].to_numpy(), circles[["radius_m"]].to_numpy()
    edges_m = (centres_m - radius_m, centres_m + radius_m)
    points_m = np.concatenate([places_m, circles[XY].to_numpy(), *edges_m])
    if not len(points_m):
        points_m = stations_m if len(stations_m) else np.zeros((1, 2))
    low_m, high_m = points_m.min(axis=0), points_m.max(axis=0)
    near_m = max((high_m - low_m).max() / 2, 500.0)
    near = ((stations_m > low_m - near_m) & (stations_m < high_m + near_m)).all(axis=1)
    points_m = np.vstack([low_m, high_m, stations_m[near]])
    low_m, high_m = points_m.min(axis=0), points_m.max(axis=0)
    sides_m = np.maximum(high_m - low_m + 0.06 * (high_m - low_m).max(), _LEAST_SIDE_M)
    return Box(*((low_m + high_m) / 2).tolist(), *sides_m.tolist())
