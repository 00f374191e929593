"""What held service back most, and what to try. The terminal and the pages say it alike."""

from typing import NamedTuple

import numpy as np

from uavsim.metrics.advice import Diagnosis, for_bottleneck
from uavsim.report.drawing.words import CAUSE_WORDS, failing, percent
from uavsim.results.plan import SavedPlan
from uavsim.results.run import Result

_BUSY_LOAD, _IDLE_LOAD = 0.8, 0.4
_OFTEN_SHARE = 0.2
_LOADS = {"downlink_load": ("load", "up_load"), "uplink": ("up_load", "load")}  # own, and other


class Bottleneck(NamedTuple):
    finding: str  # in lower case, to follow "The bottleneck was"
    advice: str  # a sentence, or nothing if the target was met

    def __str__(self) -> str:
        return f"{self.finding}. {self.advice}".strip()


def of_run(result: Result) -> Bottleneck | None:
    """None if nobody was unsatisfied, or if the folder is too old to say."""
    summary, scenario, plans = result.summary, result.scenario, result.placements
    if (cause := summary.get("bottleneck")) is None:
        return None
    plans_miss = (plans.users * ~plans.target_met).sum() > _OFTEN_SHARE * plans.users.sum()
    case = Diagnosis(cause, max(plans.uavs, default=0), plans_miss)
    finding = failing(cause, summary[f"unsatisfied_{cause}_share"])
    if cause in _LOADS and scenario.demand.model == "flows":
        case, where = _located(case, result)
        finding += f", mostly {where}"
    # Where the plans were good and the run was not, the shortfall has the advice.
    gap = any(one["cause"] != "weak_ground_station" for one in summary["shortfall"])
    if summary["satisfied_share"] >= scenario.controller.target_share or (gap and not plans_miss):
        return Bottleneck(finding, "")
    return Bottleneck(finding, for_bottleneck(case, scenario))


def of_plan(plan: SavedPlan) -> Bottleneck | None:
    summary, users = plan.summary, plan.users[~plan.users.satisfied]
    if users.empty:
        return None
    cause = users.cause.mode()[0]
    serving = users.serving[users.cause == cause]
    finding = f"{CAUSE_WORDS[cause]}, which fails {percent(len(serving) / summary['users'])}"
    case, where = Diagnosis(cause, len(summary["cells"]), plans_miss=True), ""
    if cause in _LOADS and plan.scenario.demand.model == "flows":
        # A plan keeps no loads, but a station that is full satisfies nobody.
        if serving.isin(plan.users.serving[plan.users.satisfied]).mean() > 0.5:
            case, where = case._replace(weak_links=True), ", mostly on weak links"
        elif serving.str.startswith("ground").mean() > 0.5:
            case, where = case._replace(passed_over=case.most_uavs > 0), ", mostly on masts"
    advice = "" if summary["target_met"] else for_bottleneck(case, plan.scenario)
    return Bottleneck(f"{finding} of users{where}", advice)


def _located(case: Diagnosis, result: Result) -> tuple[Diagnosis, str]:
    """Where users failed, from the stations' loads."""
    rows = result.stations
    load, other = (rows[column] for column in _LOADS[case.cause])
    busy, on_uav = (load > _BUSY_LOAD) & ~(other > load), rows.station.str.startswith("uav")
    failed = result.summary[f"unsatisfied_{case.cause}_share"] * result.timeseries.users.sum()
    if rows.users[busy].sum() < failed / 2:
        return case._replace(weak_links=True), "on weak links to stations that were not full"
    if rows.users[busy & on_uav].sum() > rows.users[busy & ~on_uav].sum():
        return case, "on overloaded UAVs"
    meanwhile = np.fmax(load, other)[on_uav & rows.time_s.isin(rows.time_s[busy & ~on_uav])]
    if not (uav_load := meanwhile.mean()) < _IDLE_LOAD:
        return case, "on overloaded masts"
    return case._replace(passed_over=True), (
        f"on overloaded masts. The UAVs were only {uav_load:.0%} busy meanwhile, as a user takes "
        "the best SINR however full that station is"
    )
