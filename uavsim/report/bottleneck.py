"""What held service back most, and what to try. The terminal and the pages say it alike."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from uavsim.metrics.advice import Diagnosis, for_bottleneck
from uavsim.radio.masts import sector_records, station_names
from uavsim.report.drawing.words import CAUSE_WORDS, failing, percent
from uavsim.results.plan import SavedPlan
from uavsim.results.run import Result
from uavsim.scenario.model import Scenario

_BUSY_LOAD, _IDLE_LOAD = 0.8, 0.4
_OFTEN_SHARE = 0.2
_LOADS = {"downlink_load": ("load", "up_load"), "uplink": ("up_load", "load")}  # own, and other


class Bottleneck(NamedTuple):
    finding: str  # in lower case, to follow "The bottleneck was"
    advice: str  # a sentence, or nothing if the target was met

    def __str__(self) -> str:
        return f"{self.finding}. {self.advice}".strip()


def of_run(result: Result) -> Bottleneck | None:
    """None if next to nobody was unsatisfied, or if the folder is too old to say."""
    summary, scenario, plans = result.summary, result.scenario, result.placements
    cause = summary.get("bottleneck")
    if cause is None or percent(summary[f"unsatisfied_{cause}_share"]) == percent(0):
        return None
    plans_miss = (plans.users * ~plans.target_met).sum() > _OFTEN_SHARE * plans.users.sum()
    case = Diagnosis(cause, max(plans.uavs, default=0), plans_miss)
    finding = failing(cause, summary[f"unsatisfied_{cause}_share"])
    if summary.get(f"turned_away_{cause}_share", 0) > summary[f"unsatisfied_{cause}_share"] / 2:
        case = case._replace(refused_by=_refused_most(cause, result))
        finding += _turned_away_by(case.refused_by)
    elif cause in _LOADS and scenario.demand.model == "flows":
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
    refused_by = users.first_choice[(users.cause == cause) & users.turned_away]
    if len(refused_by) > len(serving) / 2:
        case = case._replace(refused_by=_kinds(refused_by, plan.scenario).mode()[0])
        where = _turned_away_by(case.refused_by)
    elif cause in _LOADS and plan.scenario.demand.model == "flows":
        # A plan keeps no loads, but a station that is overloaded satisfies nobody.
        has_room = serving.isin(["", *plan.users.serving[plan.users.satisfied]])
        if plan.scenario.radio.max_load <= 1 or has_room.mean() > 0.5:
            case, where = case._replace(weak_links=True), ", mostly on weak links"
        elif serving.str.startswith("ground").mean() > 0.5:
            case, where = case._replace(passed_over=case.most_uavs > 0), ", mostly on masts"
    advice = "" if summary["target_met"] else for_bottleneck(case, plan.scenario)
    return Bottleneck(f"{finding} of users{where}", advice)


def _kinds(stations: "pd.Series[str]", scenario: Scenario) -> "pd.Series[str]":
    """Whether each of these names is of a "mast", a "truck" or a "UAV"."""
    sectors = sector_records(scenario.ground_stations, scenario.radio)
    kinds: list[str] = [scenario.ground_stations[mast].kind for mast in sectors["mast"]]
    return stations.map(dict(zip(station_names(sectors, 0), kinds, strict=False))).fillna("UAV")


def _refused_most(cause: str, result: Result) -> str:
    """A station that turned users away was at its limit on users, or else at its limit on load."""
    rows, radio = result.stations, result.scenario.radio
    kind = _kinds(rows.station, result.scenario)
    at_limit = rows.users + 1 > np.where(
        kind == "mast", radio.ground_max_users, radio.uav_max_users
    )
    refused = rows.turned_away * (at_limit == (cause == "user_limit"))
    return str(refused.groupby(kind).sum().idxmax())


def _turned_away_by(kind: str) -> str:
    return f", mostly as full {kind}s turned them away"


def _located(case: Diagnosis, result: Result) -> tuple[Diagnosis, str]:
    """Where users failed who were not turned away, from the stations' loads."""
    if result.scenario.radio.max_load <= 1:  # so no station was overloaded
        return case._replace(weak_links=True), "on links that were too weak for the minimum rate"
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
