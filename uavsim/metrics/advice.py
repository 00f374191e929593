"""What to try when service falls short. Runs, plans and sizings all take their advice from here."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from uavsim.fleet.settings import plannable
from uavsim.metrics.causes import Cause
from uavsim.placement.settings import ControllerSettings
from uavsim.scenario.model import Scenario

if TYPE_CHECKING:
    from uavsim.metrics.losses import History, Losses

TRY_A_REAL_MAST = "Try radio.ground_model=uma."
MORE_PADS = "more fleet.pads may help"
LARGER_BOUND = "try a higher --max-fleet-size"
_SEARCH = "controller.placer=search"
_TAKE_A_MARGIN = ("ddp", "kmeans", "spiral", "grid")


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


def _try(*cures: str) -> str:
    return f"Try {', or '.join(cures)}."


def _from_the_fleet(case: Diagnosis, scenario: Scenario) -> Iterator[str]:
    controller, fleet = scenario.controller, scenario.fleet
    if controller.placer == "none":
        yield "a controller.placer that flies UAVs"
        return
    if controller.placer != "search":
        yield _SEARCH
    if case.passed_over:
        if scenario.radio.shared_band:
            yield "radio.shared_band=false"
        if case.most_uavs > 1:
            yield "more radio.channels to keep UAVs from jamming each other"
    elif case.plans_miss and case.most_uavs >= plannable(fleet.size, fleet):
        yield "a larger fleet.size"
    elif controller.uavs is not None:
        yield "more controller.uavs"
    elif not case.plans_miss:
        yield "a higher controller.target_share"


def _from_the_radio(case: Diagnosis, scenario: Scenario) -> Iterator[str]:
    if case.cause == "no_signal" or case.weak_links:
        yield "more ground stations near the crowd"
    elif case.cause == "downlink_load":
        yield "a wider radio.bandwidth_hz"
    elif case.cause == "user_limit" and case.refused_by != "mast":
        yield f"{case.refused_by}s that take more users (radio.uav_max_users)"
    elif case.cause == "user_limit":
        yield "more radio.sectors_deg, or sectors that take more users (radio.ground_max_users)"
    elif case.cause == "uplink":
        yield "moving time from radio.downlink_share to uplink.share"
    else:
        if math.isfinite(scenario.radio.ground_capacity_mbps):
            yield "a higher radio.ground_capacity_mbps"
        if case.most_uavs and scenario.fleet.kind == "free":
            yield "a wider backhaul.bandwidth_hz, with backhaul.power_dbm raised to keep its reach"


def _against(cause: Cause, history: "History", losses: "Losses") -> Iterator[str]:
    controller, fleet = history.world.scenario.controller, history.world.scenario.fleet
    sooner = at_once = "a lower controller.degradation_share or controller.min_gap_s"
    if controller.trigger == "periodic":
        sooner, at_once = "a shorter controller.interval_s", "controller.trigger=degradation"
    search = [] if controller.placer == "search" else [_SEARCH]
    match cause:
        case Cause.NO_PLAN:
            yield f"a lower {_set_of(controller, 'first_placement_s', 'latency_s')}"
        case Cause.OBSERVATION:
            yield f"a lower {_set_of(controller, 'position_error_m', 'latency_s')}"
        case Cause.PROPAGATION:
            yield from (_reserve(history), *search)
        case Cause.MOVEMENT:
            if controller.placer in _TAKE_A_MARGIN and (margin_m := losses.margin_that_helps_m()):
                yield from (f"controller.margin_m={margin_m:g}, which widens the circles", sooner)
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
            yield f"a larger fleet.size, fleet.spare_share or {lasting}, or more fleet.pads"
        case Cause.FLIGHT:
            launching = losses.launch_share() >= 0.5  # or else most moved between hover points
            if launching and fleet.kind == "free":
                yield "fleet.depots nearer the crowd"
            elif search:
                yield f"{_SEARCH}, which moves them less"
            yield "a higher fleet.speed_m_s or fleet.climb_m_s"
            if launching and fleet.start == "depot":
                yield "fleet.start=on_station"
            if not fleet.serve_in_flight:
                yield "fleet.serve_in_flight=true"
        case Cause.POINTING:
            yield "a lower radio.pointing_error_deg, or a wider beam"
        case _:
            yield "a lower radio.handover_margin_db"


def _reserve(history: "History") -> str:
    """Bad luck tips a station that is nearly full, and a higher target does not prevent that."""
    if history.world.scenario.demand.model != "flows":
        return "a higher controller.target_share, to leave a reserve"
    samples = history.timeseries
    up, down = samples.unsatisfied_uplink_share, samples.unsatisfied_downlink_load_share
    keys = "uplink.share or radio.bandwidth_hz" if up.sum() > down.sum() else "radio.bandwidth_hz"
    if samples.unsatisfied_user_limit_share.sum() > max(up.sum(), down.sum()):
        keys = "radio.uav_max_users or radio.ground_max_users"
    return f"more capacity to spare, through {keys}"


def _set_of(controller: ControllerSettings, *keys: str) -> str:
    above_zero = [key for key in keys if getattr(controller, key)]
    return " or ".join(f"controller.{key}" for key in above_zero or keys)
