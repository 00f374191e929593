"""What a sizing is asked of each kind of unit, and the scenario that each fleet makes of it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any, NamedTuple

from uavsim.errors import InputError, suggestion
from uavsim.limits import MAX_UAVS
from uavsim.results.sizing import UNIT_WORDS
from uavsim.scenario.events import Set
from uavsim.scenario.files import load_scenario
from uavsim.scenario.model import Scenario
from uavsim.scenario.overrides import plain
from uavsim.study.grid import expand
from uavsim.study.sizing.shortcuts import shortcuts_for
from uavsim.units import Shape
from uavsim.world.build import World, build_world
from uavsim.world.places.anchors import anchored_world

_MAX_FLEET_SIZE = 100
_CHOSEN_HERE = ("controller.uavs", "controller.target_share")


class Fleet(NamedTuple):
    """UAVs or trucks. Their order is that of preference: fewer, and then less asked of them."""

    size: int
    planning_share: float


@dataclass(frozen=True)
class Question:
    scenario: Scenario  # one object for all kinds, so that they share its rehearsal
    world: World  # of the scenario with no units
    kind: str
    target_share: float
    seeds: list[int]
    fresh_seeds: list[int]
    max_fleet_size: int
    notes: list[str]
    shortcuts: dict[str, float] = field(default_factory=dict)
    _places: dict[int, dict[str, Any] | InputError] = field(init=False, default_factory=dict)

    @property
    def is_quick(self) -> bool:
        """Whether it may take short cuts. A free fleet keeps its answer, except under `search`."""
        return self.kind != "free" or self.scenario.controller.placer == "search"

    def fleets_of(self, size: int) -> list[Fleet]:
        """Service falls between plans, so they may have to aim above the target."""
        target = self.target_share
        higher = {1.0} if self.is_quick else {target, round((target + 1) / 2, 12), 1.0}
        return [Fleet(size, share) for share in sorted(higher if size else {target})]

    def scenario_with(self, fleet: Fleet) -> Scenario:
        if isinstance(places := self._places_of(fleet.size), InputError):
            raise places
        changes = places | {"controller.target_share": fleet.planning_share}
        losses = _losses_within(self.scenario, places["fleet.size"])
        return load_scenario(self.scenario, changes | self.shortcuts | losses)

    def crowded_in(self, scenario: Scenario) -> Shape | None:
        """Its crowded ground, if it has the same rehearsal. An open duration varies by seed."""
        same = scenario.duration_s and plain(scenario.crowds) == plain(self.scenario.crowds)
        return self.world.crowded if same else None

    def capped(self, size: int) -> int:
        """The most units, up to that size, that may be tried and that the site has room for."""
        sizes = range(min(size, self.max_fleet_size), -1, -1)
        return next(one for one in sizes if not isinstance(self._places_of(one), InputError))

    def _places_of(self, size: int) -> dict[str, Any] | InputError:
        """Each choice takes seconds, so it is kept, and so is a refusal."""
        if size not in self._places:
            try:
                self._places[size] = placed(self.scenario, self.kind, size)
            except InputError as refusal:
                self._places[size] = refusal
        return self._places[size]


def questions_of(
    scenario: Scenario,
    target: float,
    seeds: int,
    max_fleet_size: int | None,
    kind: str | Iterable[str] | None = None,
) -> list[Question]:
    """One for each kind. Everything is checked, and every input file read, before the first run."""
    if not isinstance(target, Real) or not 0 <= float(target) <= 1:
        raise InputError(f"the target is a share from 0 to 1, such as 0.95, not {target!r}")
    if not isinstance(seeds, Integral) or int(seeds) < 2:
        raise InputError(f"seeds: a 95% interval needs at least two, not {seeds!r}")
    most = max(_MAX_FLEET_SIZE, scenario.fleet.size) if max_fleet_size is None else max_fleet_size
    if not isinstance(most, Integral) or not 1 <= int(most) <= MAX_UAVS:
        raise InputError(f"the largest fleet to try is from 1 to {MAX_UAVS:,}, not {most!r}")
    kinds, (free, notes) = kinds_of(kind, scenario), _freed(scenario)
    # Without the tether's keys, which would get a note that they have no effect.
    no_tether = {"fleet.tether_m": None, "fleet.min_tether_deg": None}
    alone = load_scenario(free, placed(free, "free", 0) | no_tether | _losses_within(free, 0))
    both = expand(alone, {}, 2 * seeds).seeds
    asked = float(target), both[:seeds], both[seeds:], int(most), notes
    world = build_world(alone)
    return [_checked(Question(free, world, one, *asked), max_fleet_size) for one in kinds]


def _checked(question: Question, max_fleet_size: int | None) -> Question:
    """Refuse a site with no room for one unit, and anchors that cannot be used."""
    scenario, notes = question.scenario, question.notes
    if question.kind == "tethered" and (anchors := len(scenario.fleet.anchors)):
        if anchors < (max_fleet_size or 0):
            raise InputError(
                f"fleet.anchors has {anchors} in its list, but up to {max_fleet_size} UAVs are to "
                "be tried and each needs its own; try fewer, or leave fleet.anchors out"
            )
        anchored_world(question.scenario_with(Fleet(most := max_fleet_size or anchors, 1.0)))
        note = f"Tethered UAVs take the scenario's anchors in order, so at most {most} are tried."
        question = replace(question, max_fleet_size=most, notes=(notes := [*notes, note]))
    if question.is_quick and (changes := shortcuts_for(question.world)):
        told = ", ".join(f"{key} = {value:g}" for key, value in changes.items())
        note = f"To save time, the runs and their scenario files have {told}."
        question = replace(question, shortcuts=changes, notes=[*notes, note])
    question.scenario_with(Fleet(1, 1.0))
    return question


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


def kinds_of(asked: str | Iterable[str] | None, scenario: Scenario) -> list[str]:
    asked = scenario.fleet.kind if asked is None else asked
    if isinstance(asked, str) or not isinstance(asked, Iterable):
        asked = str(asked).split(",")
    kinds = [str(kind).strip() for kind in asked]
    for kind in kinds or [""]:
        if kind not in UNIT_WORDS:
            known = ", ".join(UNIT_WORDS)
            raise InputError(f"kind: {kind!r} is not one of {known}{suggestion(kind, UNIT_WORDS)}")
    return list(dict.fromkeys(kinds))


def placed(scenario: Scenario, kind: str, count: int) -> dict[str, Any]:
    """The overrides that give a scenario so many units, with their places spelt out."""
    if kind == "free" or not count:
        return {"fleet.kind": "free", "fleet.size": count, "fleet.anchors": []}
    # This is imported late, since it loads the search.
    from uavsim.world.places.choose import choose_anchors_m, choose_trucks, planned_world

    if kind == "tethered":
        anchors = scenario.fleet.anchors[:count] or choose_anchors_m(scenario, count)
        return {"fleet.kind": kind, "fleet.size": count, "fleet.anchors": anchors}
    masts = scenario.ground_stations or planned_world(scenario).scenario.ground_stations
    stations = [*masts, *choose_trucks(scenario, count)]
    return placed(scenario, kind, 0) | {"ground_stations": stations}
