"""One instant, with no clock: who is there, where to put the UAVs, and what people get."""

import numpy as np
from numpy.typing import ArrayLike

from uavsim.errors import InputError
from uavsim.placement.constraints import Constraint, check_constraints
from uavsim.placement.problem import Placer, Plan, Problem, checked_cells, meets
from uavsim.placement.registry import find_placer, given_placer
from uavsim.radio.cells import Cells, as_positions
from uavsim.radio.gains.every_link import Propagation, every_link
from uavsim.radio.links import Links
from uavsim.results.placed import PlacedPlan
from uavsim.scenario.files import ScenarioSource, as_scenario, with_placer
from uavsim.scenario.model import Scenario
from uavsim.sim.events import crowds_after
from uavsim.streams import Stream, stream
from uavsim.units import Floats
from uavsim.world.build import build_world
from uavsim.world.still import StillWorld


def users_at(scenario: ScenarioSource, time_s: float = 0.0) -> Floats:
    """The (users, 2) positions, in metres, of the scenario's users who are present then."""
    world = build_world(as_scenario(scenario), flown=False)
    return crowds_after(world, time_s).at(time_s).xy_m


def evaluate(
    users_xy_m: ArrayLike,
    cells: Cells,
    scenario: ScenarioSource,
    previous: Links | ArrayLike | None = None,
    *,
    time_s: float | None = None,
) -> Links:
    """Score (users, 2) positions under cells whose radios are on.

    `previous` is the same users' last links, or their `serving`, for the handover margin. With
    `time_s`, the demand's profile, and the failures and events up to then, apply.
    """
    users_xy_m = as_positions(users_xy_m)
    _require_cells(cells)
    serving = None
    if previous is not None:
        serving = np.asarray(previous.serving if isinstance(previous, Links) else previous, int)
        if serving.shape != (len(users_xy_m),):
            raise InputError(f"previous has {serving.size} users, and users_xy_m {len(users_xy_m)}")
    network = StillWorld.of(as_scenario(scenario)).network(users_xy_m, time_s)
    return network.score(users_xy_m, cells, serving)


def place(
    users_xy_m: ArrayLike, scenario: ScenarioSource, placer: Placer | str | None = None
) -> Plan:
    """Place UAVs over still (users, 2) positions, with the scenario's placer unless one is given.

    Nothing flies, so no spares are held back, and `controller.uavs` may exceed `fleet.size`.
    """
    placer = given_placer(placer)
    # A `Scenario` is kept as it is, with the world that has been built from it.
    scenario = scenario if isinstance(scenario, Scenario) else as_scenario(scenario, placer)
    users_xy_m = as_positions(users_xy_m)
    problem = still_problem(users_xy_m, scenario)
    choose = find_placer(scenario.controller.placer if placer is None else placer)
    cells = checked_cells(choose(problem), problem) if len(problem.users_xy_m) else Cells()
    cells = problem.evaluate(cells).cells
    links = evaluate(users_xy_m, cells, scenario)
    met = meets(links, scenario.controller.target_share)
    return PlacedPlan(cells, links, met, users_xy_m.copy(), with_placer(scenario, placer))


def check_plan(users_xy_m: ArrayLike, cells: Cells, scenario: ScenarioSource) -> list[Constraint]:
    """Check any cells against each constraint of the paper's problem P1, and against ours.

    They are scored as `evaluate` scores them, and capacities are compared with the rates as they
    were before being scaled down to fit.
    """
    _require_cells(cells)
    users_xy_m, scenario = as_positions(users_xy_m), as_scenario(scenario)
    problem = still_problem(users_xy_m, scenario)
    return check_constraints(problem, cells, evaluate(users_xy_m, cells, scenario))


def propagate(users_xy_m: ArrayLike, cells: Cells, scenario: ScenarioSource) -> Propagation:
    """The loss, the antenna's gain and the line of sight of each link that `evaluate` scores."""
    users_xy_m = as_positions(users_xy_m)
    _require_cells(cells)
    network = StillWorld.of(as_scenario(scenario)).network(users_xy_m)
    return every_link(users_xy_m, cells, network)


def still_problem(users_xy_m: Floats, scenario: Scenario) -> Problem:
    world = StillWorld.of(scenario)
    return Problem(
        users_xy_m=users_xy_m.copy(),
        velocity_m_s=np.zeros_like(users_xy_m),
        max_uavs=max(scenario.fleet.size, scenario.controller.uavs or 0),
        controller=scenario.controller,
        fleet=scenario.fleet,
        rng=stream(scenario.seed, Stream.PLACER),
        _network=world.network(users_xy_m),
        _airspace=world.airspace(users_xy_m),
    )


def _require_cells(cells: object) -> None:
    if not isinstance(cells, Cells):
        raise InputError(f"cells must be uavsim.Cells, not {type(cells).__name__}")
