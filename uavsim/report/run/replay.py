"""The replay's frames, thinned to fit a page and packed for its script."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from uavsim.radio.masts import feeder_names
from uavsim.report.drawing import style
from uavsim.report.drawing.page import packed
from uavsim.report.drawing.words import clock, duration, sample_words
from uavsim.report.maps import scene
from uavsim.report.maps.scene import AIM, XY, Box
from uavsim.report.run.timeline import Timeline
from uavsim.report.site.basemap import Basemap
from uavsim.results.beam import LEAST_SLOPE, directions
from uavsim.results.run import Result
from uavsim.units import Floats

_SYMBOL_COLOURS = {
    "satisfied": style.SKY,
    "slow": style.ORANGE,
    "unserved": style.DARK_RED,
    "refused": style.VERMILION,
    "moved": style.INDIGO,
    "uav": style.INK,
    "quiet": style.GREY,
    "trail": style.PURPLE,
    "backhaul": style.GREEN,
    "ground": style.BLUE,
    "course": style.PALE,
}
_BUDGET_BYTES = 5_000_000  # a third more as base64, which leaves 3 MB of 10 for all the rest
_SITE_BYTES = 2_000_000  # of that, for a site and what it adds to the pictures
_PERSON_BYTES, _UAV_BYTES = 9, 33
_MOST_COURSE_POINTS = 4_000
_WIDE_ASPECT = 0.55


class Replay(NamedTuple):
    times_s: Floats
    note: str
    aspect: float
    data: dict[str, Any]
    basemap: Basemap

    @property
    def wide(self) -> bool:
        """Whether the map needs the page's whole width."""
        return self.aspect < _WIDE_ASPECT


def replay_of(result: Result, timeline: Timeline) -> Replay:
    frames, box = _frames(result), scene.run_box(result)
    times_s, centre_m = frames.time_s.to_numpy(), (box.x_m, box.y_m)
    people = result.replay[result.replay.time_s.isin(times_s)]
    course, basemap = scene.course_m(result), scene.basemap_of(result)
    masts = scene.masts_at(result.scenario)
    corners = np.linspace(0, len(course) - 1, min(len(course), _MOST_COURSE_POINTS))
    data = {
        "box": box._asdict(),
        "colours": _SYMBOL_COLOURS | {"course": basemap.course_colour},
        "basemap": _basemap(basemap, box, people[XY].to_numpy()) if basemap else None,
        "frames": [_frame(sample, result, timeline) for sample in frames.to_dict("records")],
        "people": _people(people, times_s, box),
        "uavs": _uavs(result, times_s, box),
        "grounds_m": packed(masts.xy_m - centre_m),
        "trucks": np.flatnonzero(masts.is_truck).tolist(),
        "anchors_m": packed(masts.anchors_xy_m - centre_m) if len(masts.anchors_xy_m) else None,
        "sectors": _sectors(masts),
        "beam": _beam(result._backdrop.beam_edge_deg),
        "aimed": bool(scene.aimed(result.uavs).radio_on.any()),
        "course_m": packed(course[corners.round().astype(int)] - centre_m),
    }
    note = _note(result, frames, len(people))
    return Replay(times_s, note, box.aspect(0.36, 1.1), data, basemap)


def _basemap(basemap: Basemap, box: Box, people_m: Floats) -> dict[str, Any]:
    from uavsim.report.site.packing import packed_basemap

    # A screen of another shape, or a dragged map, shows more than the box.
    return packed_basemap(basemap, np.array(box[:2]), max(box[2:]), people_m)


def _beam(edge_deg: Floats | None) -> dict[str, Any] | None:
    """The script works out the footprints, since they would be ten times all else of a UAV."""
    if edge_deg is None:
        return None
    return {"directions": packed(directions(edge_deg).T), "least_slope": LEAST_SLOPE}


def _sectors(masts: scene.Masts) -> dict[str, Any] | None:
    if not len(sectors := masts.sectors[~np.isnan(masts.sectors["bearing_deg"])]):
        return None
    columns = {"mast": packed(sectors["mast"], "u4"), "bearing_deg": packed(sectors["bearing_deg"])}
    return columns | {"width_deg": packed(masts.beamwidth_deg)}


def _frames(result: Result) -> pd.DataFrame:
    frames = scene.frame_samples(result)
    people, uavs = (rows.time_s.isin(frames.time_s).sum() for rows in (result.replay, result.uavs))
    size_bytes = people * _PERSON_BYTES + uavs * _UAV_BYTES
    budget_bytes = _BUDGET_BYTES - (_SITE_BYTES if scene.basemap_of(result) else 0)
    return frames.iloc[:: max(1, math.ceil(size_bytes / budget_bytes))]


def _note(result: Result, frames: pd.DataFrame, people_shown: int) -> str:
    samples, users = len(result.timeseries), frames.users.sum()
    shown = []
    if 1 < len(frames) < samples:
        apart = duration(frames.time_s.diff().median())
        shown.append(f"{len(frames):,} of {samples:,} samples, {apart} apart")
    if people_shown < users:
        shown.append(f"about {100 * people_shown / users:.2g}% of the users")
    sentences = []
    if shown:
        sentences.append(f"The map shows {', and '.join(shown)}; charts and figures count all.")
    if (frames.users == 0).any() and users:
        sentences.append("Play skips the times when nobody is there.")
    return " ".join(sentences)


def _frame(sample: dict[Any, Any], result: Result, timeline: Timeline) -> dict[str, Any]:
    time_s = sample["time_s"]
    return {
        "time_s": time_s,
        "clock": clock(time_s),
        "act": timeline.act_at(time_s),
        "users": sample["users"],
        "status": ": ".join(sample_words(sample)),
        "down": np.flatnonzero(scene.grounds_down(result.scenario, time_s)).tolist(),
    }


def _rows(table: pd.DataFrame, times_s: Floats, box: Box) -> dict[str, Any]:
    """Where each frame's rows start, and their places from the map's centre, which fit float32."""
    starts = np.append(np.searchsorted(table.time_s, times_s), len(table))
    x_m, y_m = (table[XY].to_numpy() - (box.x_m, box.y_m)).T
    return {"starts": packed(starts, "u4"), "x_m": packed(x_m), "y_m": packed(y_m)}


def _people(people: pd.DataFrame, times_s: Floats, box: Box) -> dict[str, Any]:
    """`service` counts from 0: unserved, slow, satisfied, turned away, and a second choice."""
    grade = (people.serving != "").to_numpy(int) + people.satisfied.to_numpy(int)
    refused, moved = people.turned_away, people.second_choice & people.satisfied
    return _rows(people, times_s, box) | {
        "service": packed(np.select([refused, moved], [3, 4], grade), "u1"),
        "refused": bool(refused.any()),
        "moved": bool(moved.any()),
    }


def _uavs(result: Result, times_s: Floats, box: Box) -> dict[str, Any]:
    """`feeder` counts ground stations and then UAVs, with -1 for none."""
    uavs, scenario = result.uavs[result.uavs.time_s.isin(times_s)], result.scenario
    masts, fleet = len(scenario.ground_stations), scenario.fleet
    *feeders, _ = feeder_names(masts, fleet.size, fleet.kind)
    state, states = pd.factorize(uavs.state)
    return _rows(uavs, times_s, box) | {
        "aims_m": packed(uavs[AIM].to_numpy() - (box.x_m, box.y_m)),
        "uav": packed(uavs.uav, "i2"),
        "altitude_m": packed(uavs.altitude_m),
        "radius_m": packed(uavs.radius_m),
        "battery_wh": packed(uavs.battery_wh),
        "feeder": packed(pd.Index(feeders).get_indexer(pd.Index(uavs.backhaul)), "i2"),
        "state": packed(state, "u1"),
        "states": list(states),
    }
