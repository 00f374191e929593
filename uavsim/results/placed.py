"""From a placer's `Plan` to the tables that are saved and drawn."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from uavsim.fleet.tethers import Tethers
from uavsim.placement.problem import Plan
from uavsim.placement.tethered import matched
from uavsim.radio.cells import ALL_FIELDS, hover_points_m
from uavsim.radio.links import best_stations
from uavsim.radio.masts import sector_records, station_names
from uavsim.results.backdrop import Backdrop
from uavsim.results.folder import FORMAT_VERSION
from uavsim.results.plan import SavedPlan
from uavsim.scenario.model import Scenario
from uavsim.units import Floats
from uavsim.world.beam import beam_edge_deg
from uavsim.world.build import World, build_world
from uavsim.world.network import build_network
from uavsim.world.rehearsal import Moment
from uavsim.world.standoff import crowded_ground


@dataclass(frozen=True, eq=False)
class PlacedPlan(Plan):
    """A plan that remembers for whom it was made, so that it can be drawn."""

    _users_xy_m: Floats = field(repr=False)
    _scenario: Scenario = field(repr=False)
    _tethers: Tethers | None = field(repr=False)

    def _saved(self) -> SavedPlan:
        xy_m, scenario = self._users_xy_m, self._scenario
        followed_m = xy_m if len(xy_m) and not scenario.crowds else None
        world = replace(build_world(scenario, followed_m, flown=False), tethers=self._tethers)
        return saved_plan(self, xy_m, range(len(xy_m)), world)


def saved_plan(plan: Plan, users_xy_m: Floats, ids: Iterable[object], world: World) -> SavedPlan:
    scenario = world.scenario
    links, grounds = plan.links, scenario.ground_stations
    names = np.array(
        station_names(sector_records(grounds, scenario.radio), len(plan.cells)), dtype=object
    )
    cells = pd.DataFrame({name: getattr(plan.cells, name) for name in ALL_FIELDS})
    if world.tethers is not None:
        cells["anchor"] = matched(hover_points_m(plan.cells), world.tethers)[1]
    summary: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "placer": scenario.controller.placer,
        "cells": cells.to_dict("records"),
        "ground_stations": [{"x_m": station.x_m, "y_m": station.y_m} for station in grounds],
        "users": len(users_xy_m),
        "satisfied_share": plan.satisfied_share,
        "sumrate_mbps": plan.sumrate_mbps,
        "up_sumrate_mbps": links.up_sumrate_mbps,
        "target_met": plan.target_met,
        "turned_away": int(links.turned_away.sum()),
        "second_choice": int(links.second_choice.sum()),
    }
    association = {
        "user": list(ids),
        "x_m": users_xy_m[:, 0],
        "y_m": users_xy_m[:, 1],
        "serving": names[links.serving],
        "sinr_db": links.sinr_db,
        "rate_mbps": links.rate_mbps,
        "satisfied": links.satisfied,
        "up_rate_mbps": links.up_rate_mbps,
        "cause": links.cause,
        "first_choice": names[best_stations(links)],
        "turned_away": links.turned_away,
        "second_choice": links.second_choice,
    }
    edge_deg = beam_edge_deg(build_network(scenario, site=None, notes=[]))
    crowded = crowded_ground([Moment.of_users(users_xy_m, scenario)], scenario.fleet)
    backdrop = Backdrop(world.site, world.zones, crowded, edge_deg)
    return SavedPlan(scenario, summary, pd.DataFrame(association), backdrop)
