"""The kinds of unit that can be sized, and where so many of them stand."""

from collections.abc import Iterable
from typing import Any

from uavsim.errors import InputError, suggestion
from uavsim.results.sizing import UNIT_WORDS
from uavsim.scenario.model import Scenario


def kinds_of(asked: str | Iterable[str] | None, scenario: Scenario) -> list[str]:
    asked = scenario.fleet.kind if asked is None else asked
    given = (
        asked
        if isinstance(asked, Iterable) and not isinstance(asked, str)
        else str(asked).split(",")
    )
    kinds = [str(kind).strip() for kind in given]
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
