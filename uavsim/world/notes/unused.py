"""Notes on settings that are valid, but that do not do what their writer may think."""

import math
from collections.abc import Iterator
from functools import partial

from uavsim.radio.masts import bearings_deg
from uavsim.scenario.model import Scenario
from uavsim.scenario.profile import PROFILES, held_at_paper
from uavsim.settings import Settings

_MANAGEMENT = ("interference", "max_load", "uav_max_users", "ground_max_users")
_TETHER_KEYS = ("anchors", "tether_m", "min_tether_deg")
_FREE_KEYS = ("depots", "cruise_altitude_m", "reserve_share", "spare_share", "swap_s", "pads")


def unused_notes(scenario: Scenario) -> Iterator[str]:
    """For a scenario whose masts are spelt out."""
    if held := held_at_paper(scenario, scenario.profile):
        yield (
            f"the profile is {scenario.profile}, but the scenario sets {', '.join(held)} as the "
            "paper profile does; a key follows the profile only if it is left out"
        )
    yield from _thinned_twice(scenario)
    fleet, chosen = scenario.fleet, partial(_chosen, scenario, "fleet")
    resized = chosen("battery_wh") and math.isfinite(fleet.battery_wh)
    if resized and fleet.kind == "free" and fleet.endurance_s and not chosen("endurance_s"):
        yield (
            f"the profile's fleet.endurance_s ({fleet.endurance_s:g}) says how long a battery "
            "lasts, so fleet.battery_wh changes only the energy that is drawn"
        )
    for keys, why in _ignored(scenario):
        if keys:
            yield f"{', '.join(keys)} {'has' if len(keys) == 1 else 'have'} no effect, as {why}"


def _thinned_twice(scenario: Scenario) -> Iterator[str]:
    demand = scenario.demand
    if demand.model != "flows" or _changed("demand", demand, "down_mbps", "up_mbps"):
        return
    shares = {f"crowds.{i}.active_share": one.active_share for i, one in enumerate(scenario.crowds)}
    if keys := [key for key, share in shares.items() if share < 1]:
        yield (
            f"only some people are users ({', '.join(keys)}), but the default demand is a mean "
            "over everyone at an event, so the load is understated; set the share to 1, or raise "
            "demand.down_mbps and demand.up_mbps"
        )


def _ignored(scenario: Scenario) -> Iterator[tuple[list[str], str]]:
    radio, demand = scenario.radio, scenario.demand
    if demand.model == "flows":
        yield _changed("radio", radio, "scheduler"), "demand.model is flows"
        if not demand.has_uplink:
            yield _chosen(scenario, "uplink"), "demand.up_mbps is 0"
    else:
        keys = _changed("radio", radio, *_MANAGEMENT) + _changed("demand", demand)
        yield keys + _changed("uplink", scenario.uplink), "demand.model is full_buffer"
    yield from _ignored_for_uavs(scenario)
    if math.isinf(scenario.fleet.battery_wh):
        yield _chosen(scenario, "fleet", "endurance_s"), "fleet.battery_wh is inf"
    yield from _ignored_for_the_kind(scenario)
    if radio.loss_table is not None and not radio.shadowing:
        yield _changed("radio", radio, "environment"), "radio.loss_table gives the loss"
    if radio.ground_model != "power_law":
        yield (
            _changed("radio", radio, "ground_exponent"),
            f"radio.ground_model is {radio.ground_model}",
        )
    even = [mast for mast in scenario.ground_stations if not bearings_deg(mast, radio)]
    if len(even) == len(scenario.ground_stations):
        yield _changed("radio", radio, "tilt_deg"), "no mast has sectors_deg"
    for key in ("tilt_deg", "beamwidth_deg", "antenna_file"):
        if any(getattr(mast, key) is not None for mast in even):
            yield [f"a ground station's {key}"], "it has no sectors_deg"
    if any(mast.antenna_file and mast.beamwidth_deg for mast in scenario.ground_stations):
        yield ["a ground station's beamwidth_deg"], "its antenna_file gives the pattern"


def _ignored_for_uavs(scenario: Scenario) -> Iterator[tuple[list[str], str]]:
    radio, chosen = scenario.radio, partial(_chosen, scenario, "radio")
    if radio.antenna_file or radio.antenna != "beam":
        why = (
            "radio.antenna_file is set"
            if radio.antenna_file
            else f"radio.antenna is {radio.antenna}"
        )
        masts_have_beams = any(mast.beamwidth_deg for mast in scenario.ground_stations)
        yield chosen("beamwidth_deg") + ([] if masts_have_beams else chosen("side_lobe_dbi")), why
    if radio.antenna_file:
        usual = "cone" if scenario.profile == "paper" else "beam"
        yield [] if radio.antenna == usual else ["radio.antenna"], "radio.antenna_file is set"
    elif radio.antenna == "omni":
        yield chosen("pointing_error_deg"), "radio.antenna is omni"
    if not radio.shadowing:
        yield chosen("clear_shadowing_db"), "radio.shadowing is false"


def _ignored_for_the_kind(scenario: Scenario) -> Iterator[tuple[list[str], str]]:
    fleet = scenario.fleet
    if fleet.kind == "free":
        yield _changed("fleet", fleet, *_TETHER_KEYS), "fleet.kind is free"
        return
    # With an endurance, the battery's size still says what power the aircraft draws.
    unused = _FREE_KEYS if fleet.endurance_s else ("battery_wh", *_FREE_KEYS)
    keys = _chosen(scenario, "fleet", *unused) + _changed("backhaul", scenario.backhaul)
    yield keys, "fleet.kind is tethered"
    spare = [f"fleet.anchors.{index}" for index in range(fleet.size, len(fleet.anchors))]
    yield spare, f"fleet.size is {fleet.size}"


def _chosen(scenario: Scenario, name: str, *keys: str) -> list[str]:
    """As `_changed`, but a value that the profile supplies shows no intent either."""
    table, usual = getattr(scenario, name), PROFILES.get(scenario.profile, {}).get(name, {})
    supplied = [f"{name}.{key}" for key in usual if getattr(table, key) == usual[key]]
    return [key for key in _changed(name, table, *keys) if key not in supplied]


def _changed(name: str, table: Settings, *keys: str) -> list[str]:
    """Saved scenarios set every key, so only a change from the default shows an intent."""
    fields = type(table).model_fields
    return [f"{name}.{key}" for key in keys or fields if getattr(table, key) != fields[key].default]
