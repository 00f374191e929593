"""From a sizing's runs to its summary.json and runs.csv."""

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from uavsim.radio.causes import CAUSES
from uavsim.results.folder import FORMAT_VERSION
from uavsim.results.sizing import NO_EFFECT, scenario_file
from uavsim.scenario.overrides import plain
from uavsim.study.job import Record
from uavsim.study.sizing.question import Fleet
from uavsim.study.sizing.search import Finding
from uavsim.study.sizing.trials import Trials, interval, share_of
from uavsim.study.statistics import ROUNDING_ERROR, estimate
from uavsim.study.tables import versions_used

# These keys of a summary are the same for all kinds, or have another name in an option.
_NOT_IN_AN_OPTION = [
    "format_version",
    "name",
    "target_share",
    "seeds",
    "fresh_seeds",
    "versions",
    "fleet_size",
    "best_fleet_size",
]


def summary_of(trials: Trials, finding: Finding) -> dict[str, Any]:
    question, fleet = trials.question, finding.fleet
    records, fresh = trials.known(fleet), trials.known(fleet, fresh=True)
    alone = mean_of(records, "ground_only_satisfied_share")
    if question.is_quick:
        alone = mean_of(trials.known(*question.fleets_of(0)), "satisfied_share")
    return {
        "format_version": FORMAT_VERSION,
        "name": question.scenario.name,
        "fleet_size": fleet.size if finding.enough else None,
        "target_share": question.target_share,
        "planning_share": fleet.planning_share,
        **service(records),
        "ground_only_satisfied_share": alone,
        "turned_away_share": mean_of(records, "turned_away_share"),
        "second_choice_share": mean_of(records, "second_choice_share"),
        "peak_uavs": max(record["figures"]["peak_uavs"] for record in records),
        "battery_swaps": mean_of(records, "battery_swaps"),
        "best_fleet_size": fleet.size,
        "max_fleet_size": question.max_fleet_size,
        "seeds": question.seeds,
        "fresh_seeds": question.fresh_seeds,
        "fresh": service(fresh) if fresh else None,
        "overturned": _tried(trials, finding.overturned) if finding.overturned else None,
        "tried": [_tried(trials, fleet) for fleet in trials.fleets()],
        "runs": len(trials.records),
        "versions": versions_used(trials.records.values()),
    }


def option_of(trials: Trials, fleet: Fleet, summary: dict[str, Any]) -> dict[str, Any]:
    """An entry of `options`, from the summary of its kind."""
    kind, count = trials.question.kind, summary["fleet_size"]
    scenario = trials.question.scenario_with(fleet)
    price = getattr(scenario.costs, kind)
    trucks = scenario.ground_stations[-fleet.size :] if kind == "truck" and fleet.size else ()
    return {
        "kind": kind,
        "count": count,
        "best_count": fleet.size,
        "cost": None if None in (count, price) else count * price,
        "unit_cost": price,
        "scenario": scenario_file(kind),
        **{key: value for key, value in summary.items() if key not in _NOT_IN_AN_OPTION},
        "trucks": [truck.model_dump(mode="json", exclude_defaults=True) for truck in trucks],
        "anchors": plain(scenario.fleet.anchors),
        "uavs_at_peak": trials.known(fleet)[0]["at_peak"],
    }


def effect(stressed: Sequence[Record], unstressed: Sequence[Record]) -> dict[str, Any]:
    """The paired difference. One whose interval includes 0 may be the luck of the seeds."""
    pairs = zip(stressed, unstressed, strict=False)
    mean, low, high = estimate([share_of(one) - share_of(other) for one, other in pairs])
    word = "worse" if high < -ROUNDING_ERROR else "better" if low > ROUNDING_ERROR else NO_EFFECT
    found = {
        f"satisfied_share_diff{end}": one
        for end, one in (("", mean), ("_low", low), ("_high", high))
    }
    return found | {"effect": word} if stressed else dict.fromkeys([*found, "effect"])


def service(records: Sequence[Record]) -> dict[str, float | None]:
    """None where there is nothing to go on: no users, or one seed for an interval."""
    nobody = mean_of(records, "satisfied_share") is None
    mean, low, high = (None if nobody or math.isnan(one) else one for one in interval(records))
    return {
        "satisfied_share": mean,
        "satisfied_share_low": low,
        "satisfied_share_high": high,
        "busiest_hour_share": mean_of(records, "busiest_hour_share"),
    }


def mean_of(records: Sequence[Record], name: str) -> float | None:
    mean = estimate([_figures(record).get(name, math.nan) for record in records]).mean
    return None if math.isnan(mean) else mean


def runs_table(each_kind: Sequence[Trials]) -> pd.DataFrame:
    rows = [
        {"kind": trials.question.kind}
        | {"fleet_size": run.fleet.size, "planning_share": run.fleet.planning_share}
        | {"seed": run.seed, "stress": run.stress, **_figures(trials.records[run])}
        for trials in each_kind
        for run in sorted(trials.records, key=lambda run: (run.stress, run))
    ]
    return pd.DataFrame(rows, dtype=object)


def _figures(record: Record) -> dict[str, Any]:
    return {**record["figures"], **record["strain"]}


def _tried(trials: Trials, fleet: Fleet) -> dict[str, Any]:
    records, fresh = trials.known(fleet), trials.known(fleet, fresh=True)
    return {
        "fleet_size": fleet.size,
        "planning_share": fleet.planning_share,
        "seeds": len(records),
        **service(records),
        "enough": trials.verdict(fleet),
        "fresh_satisfied_share": mean_of(fresh, "satisfied_share"),
        "confirmed": trials.is_confirmed(fleet) if fresh else None,
    }


def commonest_cause(records: Sequence[Record]) -> str | None:
    lost = {cause: mean_of(records, f"unsatisfied_{cause}_share") or 0 for cause in CAUSES[1:]}
    return max(lost, key=lost.__getitem__) if any(lost.values()) else None
