"""What goes into the field, whether a run, a placement or a sizing's option says so."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from uavsim.fleet.airframe import Airframe, Pose
from uavsim.report.maps.scene import XY, plan_scene
from uavsim.results.backdrop import Backdrop
from uavsim.results.plan import SavedPlan
from uavsim.results.run import Result
from uavsim.results.sizing import Option, Venue
from uavsim.scenario.model import Scenario
from uavsim.site.zones import Zone, zones_below
from uavsim.world.places.anchors import airframe_of, anchored_world

WARNING = "Simulated flights and places. Check them before anything flies."
POSE = list(Pose._fields)
_HOVER = ["uav", "from_s", "until_s", *POSE]


class Deployment(NamedTuple):
    title: str
    scenario: Scenario  # with its trucks and anchors spelt out
    backdrop: Backdrop
    hovers: pd.DataFrame  # a row a spell: uav, from_s, until_s and a pose; NaN for no set time
    flights: dict[str, pd.DataFrame]  # by name, each with the columns of routes.csv

    @property
    def zones(self) -> tuple[Zone, ...]:
        return zones_below(self.backdrop.zones, self.scenario.fleet.max_altitude_m)


def of_run(result: Result) -> Deployment:
    flights = [_without_repeats(flight) for flight in result._flights()]
    return _of_flights(flights, result.scenario, result._backdrop)


def of_plan(plan: SavedPlan) -> Deployment:
    """Each UAV flies out alone from its anchor or the nearest pad, and stays for `duration_s`."""
    world, flights = anchored_world(plan.scenario, plan.users[XY].to_numpy(float)), []
    airframe, cells = airframe_of(world), plan.summary["cells"]
    for index, pose in enumerate(plan_scene(plan).uavs[POSE].to_numpy().tolist()):
        uav = cells[index].get("anchor", index)
        flight = _out_and_back(airframe.of(uav), Pose._make(pose), world.duration_s)
        flights.append(flight.assign(uav=uav))
    return _of_flights(flights, world.scenario, plan.backdrop)


def of_option(option: Option, venue: Venue, target_share: float) -> Deployment:
    """Its UAVs hover where they were at the peak, for one of the crowds."""
    return Deployment(
        f"{venue.scenario.name}, the option of {option.units} ({option.outcome(target_share)})",
        option.added_to(venue.scenario),
        venue.backdrop,
        hovers=pd.DataFrame(option.uavs_at_peak, columns=_HOVER, dtype=float),
        flights={},
    )


def _without_repeats(flight: pd.DataFrame) -> pd.DataFrame:
    """A new order to stay where it is, with the same beam, does not end a hover."""
    hovers = (flight.state == "hovering") & (flight.state.shift() == "hovering")
    repeats = hovers & (flight[POSE].diff().fillna(0) == 0).all(axis=1)
    repeats.iloc[-1] = False
    return flight[~repeats]


def _of_flights(flights: list[pd.DataFrame], scenario: Scenario, backdrop: Backdrop) -> Deployment:
    """UAV N's Kth flight is named "uav-N-K", and its first has a K of 1."""
    flown, named, spells = Counter[int](), {}, []
    for flight in flights:
        flown[uav := int(flight.uav.iloc[0])] += 1
        named[f"uav-{uav}-{flown[uav]}"] = flight
        timed = flight.assign(from_s=flight.time_s, until_s=flight.time_s.shift(-1))
        spells.append(timed[(timed.state == "hovering") & (timed.until_s > timed.from_s)])
    hovers = pd.concat(spells)[_HOVER] if spells else pd.DataFrame(columns=_HOVER, dtype=float)
    return Deployment(scenario.name, scenario, backdrop, hovers, named)


def _out_and_back(airframe: Airframe, post: Pose, hover_s: float) -> pd.DataFrame:
    """Only the hover, if there is no way to it."""
    home = airframe.homeward(np.array([post.place_m]))
    pad = Pose.on_pad(*airframe.depots_m[home.depot.item(), :2].tolist())
    out = [pad, *airframe.route(pad, post)] if np.isfinite(home.duration_s.item()) else [post]
    legs_s = [airframe.leg(start, end).duration_s for start, end in pairwise(out)]
    states = ["outbound"] * len(legs_s) + ["hovering"] + ["returning"] * len(legs_s) + ["ready"]
    time_s = np.cumsum([0, *legs_s, hover_s, *legs_s[::-1]])
    return pd.DataFrame([*out, *out[::-1]]).assign(time_s=time_s, state=states)
