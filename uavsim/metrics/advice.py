"""What to try when service falls short. Runs, plans and sizings all take their advice from here.

Each piece says what to do in plain words, and then names the setting in brackets.
"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from uavsim.fleet.settings import plannable
from uavsim.metrics.causes import Cause
from uavsim.placement.settings import ControllerSettings
from uavsim.scenario.model import Scenario

if TYPE_CHECKING:
    from uavsim.metrics.losses import History, Losses

TRY_A_REAL_MAST = "Try the model of a real mast (radio.ground_model=uma)."
MORE_PADS = "more pads for changing batteries may help (fleet.pads)"
LARGER_BOUND = "let the search try more (--max-fleet-size)"
MORE_ANCHORS = "give it more anchors (fleet.anchors)"
_EASIER_REACH = (
    "try pads on each side of the crowd (fleet.depots), or less stand-off (fleet.standoff_ratio)"
)
_SEARCH = "the stronger placer (controller.placer=search)"
_HIGHER_TARGET = "planning for more of the users (controller.target_share)"
_MORE_SPECTRUM = "more spectrum (radio.bandwidth_hz)"
_MORE_UPLINK = "giving the uplink more of the time (uplink.share and radio.downlink_share)"
_TAKE_A_MARGIN = ("ddp", "kmeans", "spiral", "grid")
_LATE_S = 120.0


class Diagnosis(NamedTuple):
    """What is known of a bottleneck."""

    cause: str
    most_uavs: int
    plans_miss: bool
    weak_links: bool = False  # so the stations were not full
    passed_over: bool = False  # users kept to full masts, so more UAVs would not help
    refused_by: str = "mast"  # or "UAV" or "truck": what most of those turned away had chosen


def for_bottleneck(case: Diagnosis, scenario: Scenario) -> str:
    return _try(*_from_the_fleet(case, scenario), *_from_the_radio(case, scenario))


def for_shortfall(cause: Cause, history: "History", losses: "Losses") -> str:
    return _try(*_against(cause, history, losses))


def reach_notes(unreached: int, detours_s: list[float]) -> Iterator[str]:
    """On the hover points that the way round crowded ground put out of reach, or made late.

    A detour is how much longer a flight took than the straight line.
    """
    if unreached:
        yield (
            f"{unreached:,} of the hover points could not be reached, as no UAV had a way "
            f"there and back within its battery that keeps off crowded ground; {_EASIER_REACH}"
        )
    if late := sum(detour_s > _LATE_S for detour_s in detours_s):
        yield (
            f"{late:,} of the hover points could not be reached in time, as the way round "
            f"crowded ground took from {_LATE_S:g} s to {max(detours_s):,.0f} s longer "
            f"than a straight one; {_EASIER_REACH}"
        )


def _try(*cures: str) -> str:
    return f"Try {', or '.join(cures)}."


def _from_the_fleet(case: Diagnosis, scenario: Scenario) -> Iterator[str]:
    controller, fleet = scenario.controller, scenario.fleet
    if controller.placer == "none":
        yield "flying some UAVs (controller.placer)"
        return
    if controller.placer != "search":
        yield _SEARCH
    if case.passed_over:
        if scenario.radio.shared_band:
            yield "a band of their own for the UAVs (radio.shared_band=false)"
        if case.most_uavs > 1:
            yield "more channels, to keep UAVs from jamming each other (radio.channels)"
    elif case.plans_miss and case.most_uavs >= plannable(fleet.size, fleet):
        yield "a larger fleet (fleet.size)"
    elif controller.uavs is not None:
        yield "flying more UAVs (controller.uavs)"
    elif not case.plans_miss:
        yield _HIGHER_TARGET


def _from_the_radio(case: Diagnosis, scenario: Scenario) -> Iterator[str]:
    if case.cause == "no_signal" or case.weak_links:
        yield "more masts or trucks near the crowd (ground_stations)"
    elif case.cause == "downlink_load":
        yield _MORE_SPECTRUM
    elif case.cause == "user_limit" and case.refused_by != "mast":
        yield f"{case.refused_by}s that take more users (radio.uav_max_users)"
    elif case.cause == "user_limit":
        yield "more sectors on each mast (radio.sectors_deg)"
        yield "sectors that take more users (radio.ground_max_users)"
    elif case.cause == "uplink":
        yield _MORE_UPLINK
    else:
        if math.isfinite(scenario.radio.ground_capacity_mbps):
            yield "a faster line to each mast (radio.ground_capacity_mbps)"
        if case.most_uavs and scenario.fleet.kind == "free":
            yield "a faster link to the UAVs (backhaul.bandwidth_hz and backhaul.power_dbm)"


def _against(cause: Cause, history: "History", losses: "Losses") -> Iterator[str]:
    controller, fleet = history.world.scenario.controller, history.world.scenario.fleet
    sooner = at_once = "reacting sooner (controller.degradation_share or controller.min_gap_s)"
    if controller.trigger == "periodic":
        sooner = "re-placing the fleet more often (controller.interval_s)"
        at_once = "re-placing as soon as service drops (controller.trigger=degradation)"
    search = [] if controller.placer == "search" else [_SEARCH]
    match cause:
        case Cause.NO_PLAN:
            yield f"an earlier first plan ({_set_of(controller, 'first_placement_s', 'latency_s')})"
        case Cause.OBSERVATION:
            keys = _set_of(controller, "position_error_m", "latency_s")
            yield f"better knowledge of where people are ({keys})"
        case Cause.PROPAGATION:
            yield from (_reserve(history), *search)
        case Cause.MOVEMENT:
            if controller.placer in _TAKE_A_MARGIN and (margin_m := losses.margin_that_helps_m()):
                yield from (f"wider circles (controller.margin_m={margin_m:g})", sooner)
            else:
                yield from (sooner, *search)
        case Cause.ARRIVALS:
            yield sooner
        case Cause.STATION_FAILURE:
            backup = "another ground station within reach of the UAVs, and "
            yield backup * (fleet.kind == "free") + at_once
        case Cause.UAV_FAILURE | Cause.DEMAND:
            yield at_once
        case Cause.BATTERIES:
            lasting = "fleet.endurance_s" if fleet.endurance_s else "fleet.battery_wh"
            yield "more spare UAVs (fleet.size and fleet.spare_share)"
            yield from (f"longer flights ({lasting})", "more pads (fleet.pads)")
        case Cause.FLIGHT:
            launching = losses.launch_share() >= 0.5  # or else most moved between hover points
            if launching and fleet.kind == "free":
                yield "pads nearer the crowd (fleet.depots)"
            elif search:
                yield "a placer that moves them less (controller.placer=search)"
            yield "faster UAVs (fleet.speed_m_s or fleet.climb_m_s)"
            if launching and fleet.start == "depot":
                yield "having them in the air from the start (fleet.start=on_station)"
            if not fleet.serve_in_flight:
                yield "serving while they fly (fleet.serve_in_flight=true)"
        case Cause.POINTING:
            yield from (
                "a steadier aim (radio.pointing_error_deg)",
                "a wider beam (radio.beamwidth_deg)",
            )
        case _:
            yield "readier handovers (radio.handover_margin_db)"


def _reserve(history: "History") -> str:
    """Bad luck tips a station that is nearly full, and a higher target does not prevent that."""
    if history.world.scenario.demand.model != "flows":
        return _HIGHER_TARGET
    samples = history.timeseries
    up, down = samples.unsatisfied_uplink_share, samples.unsatisfied_downlink_load_share
    keys = "uplink.share or radio.bandwidth_hz" if up.sum() > down.sum() else "radio.bandwidth_hz"
    if samples.unsatisfied_user_limit_share.sum() > max(up.sum(), down.sum()):
        keys = "radio.uav_max_users or radio.ground_max_users"
    return f"more capacity to spare ({keys})"


def _set_of(controller: ControllerSettings, *keys: str) -> str:
    above_zero = [key for key in keys if getattr(controller, key)]
    return " or ".join(f"controller.{key}" for key in above_zero or keys)
