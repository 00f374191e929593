"""A Gymnasium environment in which the agent is the placer. It needs the extra `gym`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from uavsim.crowd.settings import Arrive, Gather, Leave
from uavsim.errors import InputError, UavsimError
from uavsim.fleet.legs import State
from uavsim.fleet.settings import has_batteries
from uavsim.placement.channels import with_channels
from uavsim.placement.problem import Placer, Problem, checked_cells
from uavsim.placement.registry import find_placer
from uavsim.radio.cells import AIM_FIELDS, CELL_FIELDS, NOBODY, Cells, is_aimed
from uavsim.results.run import Result
from uavsim.results.schema import typed
from uavsim.scenario.events import values_set
from uavsim.scenario.files import ScenarioSource, as_scenario
from uavsim.scenario.model import Scenario
from uavsim.sim.simulation import Simulation
from uavsim.units import Floats
from uavsim.world.network import build_network
from uavsim.world.places.anchors import anchored_world, with_anchors
from uavsim.world.stations import places_m

try:
    import gymnasium
    from gymnasium import spaces
except ImportError as missing:
    raise ImportError('uavsim.gym needs Gymnasium: pip install ".[gym]" in a clone') from missing

__all__ = ["PlacementEnv"]

_Observation = dict[str, np.ndarray]
_MARGIN_M = 50.0


class PlacementEnv(gymnasium.Env[Any, Floats]):
    """One step runs the simulation from one decision to the next. See docs/gym.md."""

    metadata = {"render_modes": ["rgb_array"], "render_fps": 4}  # noqa: RUF012

    def __init__(
        self,
        scenario: ScenarioSource = "concert",
        *,
        grid_size: int = 32,
        reward_per_mbps: float = 0.0,
        penalty_per_wh: float = 0.0,
        render_mode: str | None = None,
        aim: bool = False,
    ) -> None:
        if grid_size < 1:
            raise InputError(f"grid_size should be at least 1, not {grid_size}")
        if render_mode not in (None, "rgb_array"):
            raise InputError(f'render_mode should be None or "rgb_array", not {render_mode!r}')
        self.render_mode, self._aim_fields = render_mode, AIM_FIELDS if aim else ()
        self._scenario = as_scenario(scenario, "custom:gym")
        if values_set(self._scenario.events, "controller.placer"):
            raise InputError("the agent is the placer, so no event may set controller.placer")
        self._reward_per_mbps, self._penalty_per_wh = reward_per_mbps, penalty_per_wh
        self._simulation: Simulation | None = None
        self._problem: Problem | None = None

        world = anchored_world(self._scenario)
        if (fleet := world.scenario.fleet).anchors and not self._scenario.fleet.anchors:
            self._scenario = with_anchors(self._scenario, places_m(fleet.anchors))  # once for all
        sites_m = places_m([*world.scenario.ground_stations, *fleet.depots, *fleet.anchors])
        seen_m = np.vstack([world.population.waypoints_xy_m(), sites_m, *_reach_m(world.scenario)])
        low_m, high_m = seen_m.min(axis=0) - _MARGIN_M, seen_m.max(axis=0) + _MARGIN_M
        self.extent_m: Floats = np.column_stack([low_m, high_m])  # what the density grid covers
        altitudes_m = np.linspace(fleet.min_altitude_m, fleet.max_altitude_m, 200)
        self._air = build_network(world.scenario, world.site, notes=[]).air
        widest_m = float(self._air.max_radius_m(altitudes_m).max()) + 1
        # A wide cell may be best centred outside the crowd.
        beyond_m = (high_m - low_m).max() / 2
        low = low_m - beyond_m
        # `RescaleAction` divides by each range, so a fixed altitude needs one too. It is clipped.
        highest_m = fleet.max_altitude_m + (fleet.max_altitude_m == fleet.min_altitude_m)
        high = [*(high_m + beyond_m), highest_m, widest_m, self._scenario.radio.channels]

        def per_uav(low: list[float], high: list[float]) -> Any:
            rows = (fleet.size, 1)
            if aim:  # it has the range of x and y
                low, high = low + low[:2], high + high[:2]
            return spaces.Box(np.tile(low, rows), np.tile(high, rows), dtype=np.float64)

        self.action_space = per_uav([*low, fleet.min_altitude_m, 0, 0, 0], [*high, 1])
        self._fleet_space = per_uav([*low, 0, 0, 0, 0, 0, 0], [*high, 1, 1, max(State)])
        latecomers = sum(getattr(event, "people", 0) for event in self._scenario.events)
        people = max(len(world.population) + latecomers, 1)
        self._density_space = spaces.Box(0, people, (grid_size, grid_size), np.float64)
        self.observation_space = spaces.Dict(
            density=self._density_space,
            fleet=self._fleet_space,
            available=spaces.Box(0, max(fleet.size, 1), (1,), np.float64),
            elapsed_share=spaces.Box(0, 1, (1,), np.float64),
        )

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[_Observation, dict[str, Any]]:
        """`seed` is the scenario's. The first episode defaults to its own; later ones draw one."""
        super().reset(seed=seed)  # with none, each environment of a vector has draws of its own
        if seed is None:
            first = self._simulation is None
            seed = self._scenario.seed if first else int(self.np_random.integers(2**31))
        self._simulation = Simulation(self._scenario.model_copy(update={"seed": seed}))
        self._problem = self._simulation.advance()
        if self._problem is None:
            raise InputError("the scenario has no decision to make, as nobody is ever seen")
        return self._observation(self._simulation), {"seed": seed, "time_s": self._problem.time_s}

    def step(self, action: Floats) -> tuple[_Observation, float, bool, bool, dict[str, Any]]:
        simulation, _ = self._awaiting()
        first_row, drawn_wh = len(simulation.monitor.rows), simulation.snapshot().energy_wh
        simulation.answer(self._cells(action))
        self._problem = simulation.advance()
        samples = typed("timeseries", simulation.monitor.rows[first_row:])
        users, satisfied = int(samples.users.sum()), int(samples.satisfied.sum())
        info = {
            "time_s": simulation.clock.now_s,
            "user_samples": users,
            "satisfied_share": satisfied / max(users, 1),
            "mean_sumrate_mbps": float(samples.sumrate_mbps.sum()) / max(len(samples), 1),
            "energy_wh": simulation.snapshot().energy_wh - drawn_wh,
        }
        reward = info["satisfied_share"] + self._reward_per_mbps * info["mean_sumrate_mbps"]
        reward -= self._penalty_per_wh * info["energy_wh"]
        return self._observation(simulation), reward, simulation.finished, False, info

    def render(self) -> Any:
        """With `render_mode="rgb_array"`, a map of this instant as (height, width, 3) bytes."""
        if self.render_mode is None:
            return None
        from uavsim.report.maps.frame import rgb_frame  # late, as training needs no Matplotlib

        simulation = self._started()
        now_s, users, uavs = simulation.clock.now_s, *_on_the_map(simulation)
        return rgb_frame(simulation.world, simulation.backdrop(), now_s, users, uavs, self.extent_m)

    def action_of(self, placer: Placer | str) -> Floats:
        """What a placer would do now. Ask once a step, as it may draw numbers and keep state."""
        _, problem = self._awaiting()
        cells = checked_cells(find_placer(placer)(problem), problem)
        cells = with_channels(cells, problem.radio.channels)
        if is_aimed(cells) and not self._aim_fields:
            raise InputError("this placer aims its cells, so it needs PlacementEnv(aim=True)")
        x_m, y_m = self.extent_m.mean(axis=1)
        idle = Cells(x_m, y_m, problem.fleet.min_altitude_m, 0)
        action = np.repeat(self._action_rows(idle, on=False), problem.fleet.size, axis=0)
        action[: len(cells)] = self._action_rows(cells, on=True)
        return action

    def result(self) -> Result:
        """The episode so far, as `simulate` would return it."""
        return self._started().result()

    def _started(self) -> Simulation:
        if self._simulation is None:
            raise UavsimError("call reset() first")
        return self._simulation

    def _awaiting(self) -> tuple[Simulation, Problem]:
        if self._simulation is None or self._problem is None:
            raise UavsimError("no episode is under way; call reset()")
        return self._simulation, self._problem

    def _action_rows(self, cells: Cells, *, on: bool) -> Floats:
        aims_m = [getattr(cells, name) for name in self._aim_fields]
        return np.column_stack([cells.to_array(), np.full(len(cells), float(on)), *aims_m])

    def _cells(self, action: Floats) -> Cells:
        fleet, radio = self._scenario.fleet, self._scenario.radio
        action = np.asarray(action, dtype=np.float64)
        if action.shape != self.action_space.shape or not np.isfinite(action).all():
            raise InputError(f"an action is finite numbers of shape {self.action_space.shape}")
        on = action[:, len(CELL_FIELDS)] > 0.5
        x_m, y_m, altitude_m, radius_m, channel, _, *aim_m = action[on].T
        altitude_m = altitude_m.clip(fleet.min_altitude_m, fleet.max_altitude_m)
        radius_m = radius_m.clip(0, self._air.max_radius_m(altitude_m))
        channel = np.floor(channel).clip(0, radio.channels - 1)
        return Cells(x_m, y_m, altitude_m, radius_m, channel, *aim_m)

    def _observation(self, simulation: Simulation) -> _Observation:
        problem, snapshot, now_s = self._problem, simulation.snapshot(), simulation.clock.now_s
        xy_m = problem.users_xy_m if problem else simulation.crowds.at(now_s).xy_m
        x_m, y_m = xy_m.clip(*self.extent_m.T).T
        density, _, _ = np.histogram2d(y_m, x_m, self._density_space.shape, self.extent_m[::-1])
        capacity_wh = self._scenario.fleet.battery_wh
        charge = (
            snapshot.uavs["battery_wh"] / capacity_wh
            if has_batteries(self._scenario.fleet)
            else np.ones(len(snapshot.state))
        )
        cell, aim_m = (
            [snapshot.as_ordered[name] for name in names]
            for names in (CELL_FIELDS, self._aim_fields)
        )
        fleet = np.column_stack([*cell, snapshot.radio_on, charge, snapshot.state, *aim_m])
        return {
            "density": density,
            "fleet": fleet.clip(self._fleet_space.low, self._fleet_space.high),
            "available": np.array([problem.max_uavs if problem else 0], dtype=np.float64),
            "elapsed_share": np.array([min(now_s / (simulation.world.duration_s or 1), 1.0)]),
        }


def _reach_m(scenario: Scenario) -> Iterator[Floats]:
    """The places that events send people to, with room for their spread."""
    for event in scenario.events:
        if isinstance(event, Arrive | Gather):
            yield places_m([event.to]) + np.array([[-3], [3]]) * event.spread_m
        if isinstance(event, Arrive | Leave):
            yield places_m([event.at] if isinstance(event, Arrive) else event.exits or ())


def _on_the_map(simulation: Simulation) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The users as they are served now, and the UAVs in the air, as a `Scene` has them."""
    snapshot, now_s = simulation.snapshot(), simulation.clock.now_s
    xy_m = simulation.crowds.at(now_s).xy_m
    links = simulation.events.network_at(now_s).score(xy_m, snapshot.cells)
    users = pd.DataFrame(xy_m, columns=["x_m", "y_m"]).assign(
        serving=np.where(links.serving == NOBODY, "", "served"),
        **{name: getattr(links, name) for name in ("satisfied", "turned_away", "second_choice")},
    )
    uavs = pd.DataFrame(snapshot.uavs)
    serves = uavs.index.isin(snapshot.uav_of_cell[links.feeder != NOBODY])
    return users, uavs.assign(uav=uavs.index, serves=serves).loc[snapshot.state <= State.RETURNING]


gymnasium.register("uavsim/Placement-v0", entry_point="uavsim.gym:PlacementEnv")
