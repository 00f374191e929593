"""What goes into the field, whether a run, a placement or a sizing's option says so."""

from collections import Counter
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from uavsim.fleet.airframe import Airframe, Pose
from uavsim.fleet.tethered import TetheredAirframe
from uavsim.report.maps.scene import XY, plan_scene
from uavsim.results.plan import SavedPlan
from uavsim.results.run import Result
from uavsim.results.sizing import Option, Venue
from uavsim.scenario.model import Scenario
from uavsim.site.zones import Zone, zones_below
from uavsim.units import Floats
from uavsim.world.places.anchors import anchored_world
from uavsim.world.stations import places_m

if TYPE_CHECKING:
    from shapely import MultiPolygon

WARNING = "Simulated flights and places. Check them before anything flies."
POSE = list(Pose._fields)
_HOVER = ["uav", "from_s", "until_s", *POSE]


class Deployment(NamedTuple):
    title: str
    scenario: Scenario  # with its trucks and anchors spelt out
    all_zones: tuple[Zone, ...]
    crowded: "MultiPolygon | None"
    beam_edge_deg: Floats | None
    hovers: pd.DataFrame  # a row a spell: uav, from_s, until_s and a pose; NaN for no set time
    flights: list[pd.DataFrame]  # each with the columns of routes.csv

    @property
    def zones(self) -> tuple[Zone, ...]:
        return zones_below(self.all_zones, self.scenario.fleet.max_altitude_m)

    @property
    def anchors_m(self) -> Floats:
        fleet = self.scenario.fleet
        return places_m(fleet.anchors[: fleet.size] if fleet.kind == "tethered" else ())

    def named_flights(self) -> dict[str, pd.DataFrame]:
        """UAV N's Kth flight is "uav-N-K", and its first has a K of 1."""
        flown, named = Counter[int](), {}
        for flight in self.flights:
            flown[uav := int(flight.uav.iloc[0])] += 1
            named[f"uav-{uav}-{flown[uav]}"] = flight
        return named


def of_run(result: Result) -> Deployment:
    flights = [_without_repeats(flight) for flight in result._flights()]
    drawn = result._zones, result._crowded, result._beam_edge_deg
    return Deployment(result.scenario.name, result.scenario, *drawn, _hovers(flights), flights)


def of_plan(plan: SavedPlan) -> Deployment:
    """Each UAV flies out alone from its anchor or the nearest pad, and stays for `duration_s`."""
    world, flights = anchored_world(plan.scenario, plan.users[XY].to_numpy(float)), []
    scenario, cells = world.scenario, plan.summary["cells"]
    pads_m = places_m(scenario.fleet.depots or scenario.ground_stations)
    airframe = Airframe(scenario.fleet, pads_m, world.airspace)
    if world.tethers is not None:
        airframe = TetheredAirframe(scenario.fleet, world.tethers)
    for index, pose in enumerate(plan_scene(plan).uavs[POSE].to_numpy().tolist()):
        uav = cells[index].get("anchor", index)
        flight = _out_and_back(airframe.of(uav), Pose._make(pose), world.duration_s)
        flights.append(flight.assign(uav=uav))
    drawn = plan.zones, plan.crowded, plan.beam_edge_deg
    return Deployment(scenario.name, scenario, *drawn, _hovers(flights), flights)


def of_option(option: Option, venue: Venue, target_share: float) -> Deployment:
    """Its UAVs hover where they were at the peak, for one of the crowds."""
    scenario, own = venue.scenario, {"size": option.best_count, "anchors": tuple(option.anchors)}
    fleet = scenario.fleet.model_copy(update=own | {"kind": "tethered"} if option.anchors else own)
    stations = (*scenario.ground_stations, *option.trucks)
    return Deployment(
        f"{scenario.name}, the option of {option.units} ({option.outcome(target_share)})",
        scenario.model_copy(update={"fleet": fleet, "ground_stations": stations}),
        venue.zones,
        venue.crowded,
        venue.beam_edge_deg,
        hovers=pd.DataFrame(option.uavs_at_peak, columns=_HOVER, dtype=float),
        flights=[],
    )


def _without_repeats(flight: pd.DataFrame) -> pd.DataFrame:
    """A new order to stay where it is, with the same beam, does not end a hover."""
    hovers = (flight.state == "hovering") & (flight.state.shift() == "hovering")
    repeats = hovers & (flight[POSE].diff().fillna(0) == 0).all(axis=1)
    repeats.iloc[-1] = False
    return flight[~repeats]


def _hovers(flights: list[pd.DataFrame]) -> pd.DataFrame:
    spells = [
        one.assign(from_s=one.time_s, until_s=one.time_s.shift(-1))[one.state == "hovering"]
        for one in flights
    ]
    table = pd.concat(spells)[_HOVER] if spells else pd.DataFrame(columns=_HOVER, dtype=float)
    return table[table.until_s > table.from_s]


def _out_and_back(airframe: Airframe, post: Pose, hover_s: float) -> pd.DataFrame:
    """Only the hover, if there is no way to it."""
    home = airframe.homeward(np.array([post.place_m]))
    pad = Pose.on_pad(*airframe.depots_m[home.depot.item(), :2].tolist())
    out = [pad, *airframe.route(pad, post)] if np.isfinite(home.duration_s.item()) else [post]
    legs_s = [airframe.leg(start, end).duration_s for start, end in pairwise(out)]
    states = ["outbound"] * len(legs_s) + ["hovering"] + ["returning"] * len(legs_s) + ["ready"]
    time_s = np.cumsum([0, *legs_s, hover_s, *legs_s[::-1]])
    return pd.DataFrame([*out, *out[::-1]]).assign(time_s=time_s, state=states)
