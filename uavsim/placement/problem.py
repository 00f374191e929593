"""What a placer is given (`Problem`), and what comes of its answer (`Plan`)."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from uavsim.errors import InputError
from uavsim.fleet.settings import FleetSettings
from uavsim.placement.channels import with_channels
from uavsim.placement.settings import ControllerSettings
from uavsim.radio.cells import Cells, cells_of, changed, hover_points_m, records_of
from uavsim.radio.gains.loss_table import TabulatedLoss
from uavsim.radio.links import Links
from uavsim.radio.network import Network
from uavsim.radio.pointing import Pointing
from uavsim.radio.settings import DemandSettings, RadioSettings
from uavsim.streams import Stream, stream
from uavsim.units import Floats

if TYPE_CHECKING:
    from uavsim.site.airspace import Airspace


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """One decision, as the controller sees it. A placer is a callable from this to `Cells`."""

    users_xy_m: Floats  # (users, 2), at least one
    velocity_m_s: Floats  # (users, 2), estimated from the recent past; 0 where unknown
    max_uavs: int  # how many UAVs can be had
    controller: ControllerSettings
    fleet: FleetSettings
    rng: np.random.Generator
    time_s: float = 0.0
    horizon_s: float = 0.0  # how long the plan has to last; 0 for a still crowd
    flying: Cells = field(default_factory=Cells)  # where the UAVs at work are now
    memory: dict[str, Any] = field(default_factory=dict)  # the placer's own, kept through a run
    _network: Network
    _airspace: "Airspace | None" = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "_network", self._network.for_planning())
        if isinstance(air := self._network.air, TabulatedLoss):
            air.check_altitudes(self.fleet.min_altitude_m, "fleet.min_altitude_m is")
            air.check_altitudes(self.fleet.max_altitude_m, "fleet.max_altitude_m is")

    @property
    def radio(self) -> RadioSettings:
        return self._network.radio

    @property
    def demand(self) -> DemandSettings:
        """As events have left it."""
        return self._network.demand

    @property
    def ground_xy_m(self) -> Floats:
        """(masts, 2): those that are up."""
        return self._network.ground_xy_m[self._network.ground_up]

    @property
    def uavs(self) -> int | None:
        """The number of UAVs to fly, if the scenario fixes one."""
        return None if self.controller.uavs is None else min(self.controller.uavs, self.max_uavs)

    def cells_over(self, centres_xy_m: ArrayLike, radius_m: ArrayLike) -> Cells:
        """Cells for circles: at the best elevation, within the altitude and path loss limits.

        A beam of fixed width flies higher, if it must to cover the circle.
        """
        x_m, y_m = np.reshape(centres_xy_m, (-1, 2)).T
        best_m = self._network.air.best_altitude_m(radius_m)
        if beam_deg := self._network.beam_deg:
            best_m = np.maximum(best_m, np.divide(radius_m, np.tan(np.radians(min(beam_deg) / 2))))
        altitude_m = np.clip(best_m, self.fleet.min_altitude_m, self.fleet.max_altitude_m)
        radius_m = np.minimum(radius_m, self._network.air.max_radius_m(altitude_m))
        return Cells(x_m, y_m, altitude_m, radius_m)

    def nearest_allowed(self, cells: Cells) -> Cells:
        """Each UAV at the nearest point where it may hover. Its circle stays where it is."""
        altitude_m = cells.altitude_m.clip(self.fleet.min_altitude_m, self.fleet.max_altitude_m)
        return in_allowed_air(changed(cells, altitude_m=altitude_m), self)

    def evaluate(self, cells: Cells, draw: int = 0) -> "Plan":
        """Score cells as they would be flown: in allowed air, and coloured if they need it.

        Each `draw` has other random links, and none has those of the run. From 1 on, each also has
        its own pointing errors.
        """
        if not isinstance(draw, int | np.integer) or draw < 0:
            raise InputError(f"draw should be a whole number from 0, not {draw!r}")
        cells = with_channels(in_allowed_air(cells, self), self.radio.channels)
        network, pointed = self._network, cells
        if draw:
            network = network.for_planning(int(draw))
            rng = stream(network.settings.seed, Stream.POINTING, int(draw))
            pointed = cells_of(Pointing(self.radio, len(cells), rng).real(records_of(cells)))
        links = network.score(self.users_xy_m, pointed)
        return Plan(cells, links, meets(links, self.controller.target_share))


@dataclass(frozen=True, eq=False)
class Plan:
    """Cells, and how they score on the users for whom they were placed."""

    cells: Cells
    links: Links
    target_met: bool

    @property
    def satisfied_share(self) -> float | None:
        return self.links.satisfied_share

    @property
    def sumrate_mbps(self) -> float:
        return self.links.sumrate_mbps


Placer = Callable[[Problem], Cells]


def checked_cells(cells: object, problem: Problem) -> Cells:
    """Refuse an answer that no fleet of this kind could fly."""
    cells, fleet = cells.cells if isinstance(cells, Plan) else cells, problem.fleet
    if not isinstance(cells, Cells):
        raise InputError(f"a placer must return uavsim.Cells, not {type(cells).__name__}")
    if len(cells) > max(fleet.size, problem.max_uavs):
        raise InputError(f"the placer gave {len(cells)} cells, but fleet.size is {fleet.size}")
    altitude_m = cells.altitude_m
    astray = np.maximum(fleet.min_altitude_m - altitude_m, altitude_m - fleet.max_altitude_m)
    if (astray > 1e-6).any():
        raise InputError(
            f"the placer gave an altitude of {cells.altitude_m[astray.argmax()]:g} m, outside "
            f"fleet.min_altitude_m and fleet.max_altitude_m "
            f"({fleet.min_altitude_m:g} to {fleet.max_altitude_m:g})"
        )
    return cells


def in_allowed_air(cells: Cells, problem: Problem) -> Cells:
    """Each circle stays where it is, and its UAV takes the nearest allowed point and aims at it."""
    if problem._airspace is None or not len(cells):
        return cells
    wanted_m = hover_points_m(cells)
    x_m, y_m, altitude_m = problem._airspace.nearest_allowed_apart(
        wanted_m, problem.fleet.min_separation_m
    ).T
    return changed(cells, x_m=x_m, y_m=y_m, altitude_m=altitude_m)


def airspace_of(problem: Problem) -> "Airspace | None":
    """None with nothing to keep away from. Only the built-in placers may lean on it."""
    return problem._airspace


def network_of(problem: Problem) -> Network:
    """The scorer's insides, which only the built-in placers may lean on."""
    return problem._network


def meets(links: Links, share: float) -> bool:
    return bool(np.count_nonzero(links.satisfied) >= share * len(links.satisfied) - 1e-9)


def merit(plan: Plan) -> tuple[int, int]:
    """Among plans that miss the target, more satisfied users win, and then fewer UAVs."""
    return int(np.count_nonzero(plan.links.satisfied)), -len(plan.cells)
