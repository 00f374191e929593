"""What can go wrong on the day, as changes to a scenario."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from uavsim.crowd.settings import names_of
from uavsim.scenario.model import Scenario
from uavsim.scenario.overrides import plain

_MORE = 1.25
_WORSE_DB = 3.0
_OFF_AIM_DEG = 5.0
_NO_UAVS = "There are no UAVs."
_FLOWS = ("gate_people_per_s", "start_people_per_s")
_Strain = dict[str, Any]  # of the same seed's run without stress; see metrics/strain.py


class Change(NamedTuple):
    overrides: dict[str, Any]  # empty if there is nothing to change
    method: str


class Stress(NamedTuple):
    label: str
    change: Callable[[Scenario, _Strain], Change]
    needs_uavs: bool = False


def _more_users(scenario: Scenario, _: _Strain) -> Change:
    crowds, events = plain(scenario.crowds), plain(scenario.events)
    copies, methods = dict[int, dict[str, Any]](), []
    for index, crowd in enumerate(crowds):
        if crowd["active_share"] * _MORE <= 1:
            crowd["active_share"] *= _MORE
            methods.append("More of the same people are users.")
        elif crowd["kind"] == "trace" or "splits" in crowd:
            copies[index] = crowd | {"active_share": crowd["active_share"] * (_MORE - 1)}
            methods.append("Recorded people cannot be added to, so a random quarter count twice.")
        else:
            crowd["people"] = round(crowd["people"] * _MORE)
            crowd |= {key: crowd[key] * _MORE for key in _FLOWS if key in crowd}
            methods.append("More people come, and any gates or starting line are as much faster.")
    for event in events:
        if event["kind"] == "arrive":
            event["people"] = round(event["people"] * _MORE)
            methods.append("Events bring more people.")
    events = list(_also_for_copies(scenario, events, list(copies)))
    overrides = {"crowds": [*crowds, *copies.values()], "events": events}
    return Change(overrides, " ".join(dict.fromkeys(methods)))


def _also_for_copies(
    scenario: Scenario, events: list[dict[str, Any]], copied: list[int]
) -> Iterator[dict[str, Any]]:
    """The copies come after the crowds and before the latecomers, and share their crowds' names."""
    names = [crowd.name or crowd.kind for crowd in scenario.crowds]
    labels = names_of(scenario.crowds)
    for event in events:
        called = event.get("crowd")
        if called in labels and called not in names:
            called = labels.index(called)
        if isinstance(called, int) and called >= len(names):
            event["crowd"] += len(copied)
        yield event
        if called in copied:
            yield event | {"crowd": len(names) + copied.index(called)}


def _uav_lost(scenario: Scenario, strain: _Strain) -> Change:
    if strain["busiest_uav"] is None:
        return Change({}, "No UAV had users at the peak, so there was none to lose.")
    method = "The UAV with the most users at each seed's peak is lost for good."
    return Change(_failing(scenario, strain, uav=strain["busiest_uav"]), method)


def _mast_down(scenario: Scenario, strain: _Strain) -> Change:
    if (station := strain["busiest_ground_station"]) is None:
        return Change({}, "No mast carried anyone at the peak, so there was none to lose.")
    what = "mast or truck" if any(s.kind == "truck" for s in scenario.ground_stations) else "mast"
    feeds_uavs = scenario.fleet.size and scenario.fleet.kind == "free"
    how = ", by itself or through UAVs," if feeds_uavs else ""
    method = f"The {what} with the most users{how} stays down to the end."
    if strain["masts"] == 1 and scenario.fleet.kind == "free":
        method = "It is the only mast and feeds every UAV, so nobody is served from then on."
    return Change(_failing(scenario, strain, ground_station=station), method)


def _failing(scenario: Scenario, strain: _Strain, **victim: int) -> dict[str, Any]:
    return {"failures": [*scenario.failures, {"time_s": strain["peak_s"], **victim}]}


def _noisier(scenario: Scenario, _: _Strain) -> Change:
    tables = ("radio", "uplink") if scenario.demand.model == "flows" else ("radio",)
    overrides = {
        f"{table}.noise_figure_db": getattr(scenario, table).noise_figure_db + _WORSE_DB
        for table in tables
    }
    method = " and ".join(f"{key} rises to {value:g}" for key, value in overrides.items())
    return Change(overrides, f"Receivers need a stronger signal: {method}.")


def _off_aim(scenario: Scenario, _: _Strain) -> Change:
    if not scenario.fleet.size:
        return Change({}, _NO_UAVS)
    if scenario.radio.antenna == "omni" and not scenario.radio.antenna_file:
        return Change({}, "The UAVs' antennas have no aim.")
    error_deg = scenario.radio.pointing_error_deg + _OFF_AIM_DEG
    method = f"Each UAV's beam points {error_deg:g}° off, in a direction of its own."
    return Change({"radio.pointing_error_deg": error_deg}, method)


def _wind(scenario: Scenario, strain: _Strain) -> Change:
    """The placer is replaced, since a user's own need not heed `controller.uavs`."""
    if not scenario.fleet.size:
        return Change({}, _NO_UAVS)
    key, now = "controller.placer", {"time_s": strain["peak_s"]}
    events = [
        event
        for event in plain(scenario.events)
        if event.get("key") != key or event["time_s"] < strain["peak_s"]
    ]
    events += [now | {"kind": "set", "key": key, "value": "none"}, now | {"kind": "decide"}]
    return Change({"events": events}, "Every UAV lands at each seed's peak, and stays down.")


STRESSES = {
    "more_users": Stress("A quarter more users", _more_users),
    "uav_lost": Stress("The busiest UAV lost at the peak", _uav_lost, needs_uavs=True),
    "mast_down": Stress("The busiest mast down from the peak", _mast_down),
    "noise_figure": Stress("A noise figure 3 dB worse", _noisier),
    "pointing_error": Stress("Beams 5° off their aim", _off_aim, needs_uavs=True),
    "wind": Stress("Wind grounds every UAV from the peak", _wind, needs_uavs=True),
}
