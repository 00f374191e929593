"""What a sizing is asked, and the scenario that each fleet makes of it."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, NamedTuple

from uavsim.errors import InputError
from uavsim.limits import MAX_UAVS
from uavsim.scenario.events import Set
from uavsim.scenario.files import load_scenario
from uavsim.scenario.model import Scenario
from uavsim.scenario.overrides import plain
from uavsim.study.grid import expand

_MAX_FLEET_SIZE = 100
_CHOSEN_HERE = ("controller.uavs", "controller.target_share")


class Fleet(NamedTuple):
    """Their order is the order of preference: fewer UAVs, and then less asked of them."""

    size: int
    planning_share: float


@dataclass(frozen=True)
class Question:
    scenario: Scenario
    target_share: float
    seeds: list[int]
    fresh_seeds: list[int]
    max_fleet_size: int
    notes: list[str]

    def fleets_of(self, size: int) -> list[Fleet]:
        """Service falls between plans, so they may have to aim above the target."""
        target = self.target_share
        shares = {target, round((target + 1) / 2, 12), 1.0} if size else {target}
        return [Fleet(size, share) for share in sorted(shares)]

    def scenario_with(self, fleet: Fleet) -> Scenario:
        changes = {"fleet.size": fleet.size, "controller.target_share": fleet.planning_share}
        return load_scenario(self.scenario, changes | _losses_within(self.scenario, fleet.size))


def question_of(
    scenario: Scenario, target: float, seeds: int, max_fleet_size: int | None
) -> Question:
    """Everything is checked, and every input file read, before the first run."""
    if not isinstance(target, Real) or not 0 <= float(target) <= 1:
        raise InputError(f"the target is a share from 0 to 1, such as 0.95, not {target!r}")
    if not isinstance(seeds, Integral) or int(seeds) < 2:
        raise InputError(f"seeds: a 95% interval needs at least two, not {seeds!r}")
    most = max(_MAX_FLEET_SIZE, scenario.fleet.size) if max_fleet_size is None else max_fleet_size
    if not isinstance(most, Integral) or not 1 <= int(most) <= MAX_UAVS:
        raise InputError(f"the largest fleet to try is from 1 to {MAX_UAVS:,}, not {most!r}")
    free, notes = _freed(scenario)
    both = expand(free, {}, 2 * seeds).seeds
    return Question(free, float(target), both[:seeds], both[seeds:], int(most), notes)


def _freed(scenario: Scenario) -> tuple[Scenario, list[str]]:
    """Without the settings that would overrule the fleet's size or its planning target."""
    kept = [e for e in scenario.events if not (isinstance(e, Set) and e.key in _CHOSEN_HERE)]
    notes = []
    if scenario.controller.uavs is not None:
        notes.append("controller.uavs is left out, so that a plan may use the whole fleet.")
    if len(kept) < len(scenario.events):
        notes.append(f"The events that set {' or '.join(_CHOSEN_HERE)} are left out.")
    if _lost_uavs(scenario):
        notes.append(
            "Every fleet loses the UAVs that the scenario fails. One that is too small to have "
            "that number loses its last UAV instead."
        )
    return load_scenario(scenario, {"controller.uavs": None, "events": kept}), notes


def _lost_uavs(scenario: Scenario) -> set[int]:
    return {failure.uav for failure in scenario.all_failures() if failure.uav is not None}


def _losses_within(scenario: Scenario, size: int) -> dict[str, list[dict[str, Any]]]:
    """`failures` and `events` for a fleet of that size. A small one is not let off its losses."""
    lost = _lost_uavs(scenario)
    others = [uav for uav in reversed(range(size)) if uav not in lost]
    number = {uav: uav for uav in lost if uav < size}
    number |= zip(sorted(lost - number.keys()), others, strict=False)
    return {
        table: [
            entry | {"uav": number[entry["uav"]]} if "uav" in entry else entry
            for entry in plain(getattr(scenario, table))
            if "uav" not in entry or entry["uav"] in number
        ]
        for table in ("failures", "events")
    }
