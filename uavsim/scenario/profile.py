"""The `realistic` and `field` profiles: defaults for the keys that a scenario does not set."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

_REALISTIC: Mapping[str, Mapping[str, Any]] = {
    "radio": {
        "carrier_hz": 3.5e9,
        "bandwidth_hz": 100e6,
        "downlink_share": 0.74,
        "noise_figure_db": 9.0,
        "antenna": "beam",
        "uav_power_dbm": 33.0,
        "ground_model": "uma",
        "ground_power_dbm": 49.0,
        "sectors_deg": (0.0, 120.0, 240.0),
        "shared_band": False,
        "line_of_sight": "random",
        "shadowing": True,
        "sinr_threshold_db": -6.0,
        "rate_model": "lte",
        "min_rate_mbps": 2.0,
        "handover_margin_db": 3.0,
    },
    "demand": {"model": "flows"},
    "fleet": {"min_altitude_m": 30.0, "max_altitude_m": 120.0, "cruise_altitude_m": 30.0},
}
_FIELD_CHANGES: Mapping[str, Mapping[str, Any]] = {
    "radio": {
        "interference": "load",
        "max_load": 0.8,
        "uav_max_users": 1500.0,
        "ground_max_users": 3000.0,
        "body_loss_db": 4.0,
        "crowd_loss": True,
        "clear_shadowing_db": 4.0,
        "beamwidth_deg": 30.0,
        "side_lobe_dbi": -7.0,
    },
    "uplink": {"grants": "narrow"},
    "fleet": {
        "battery_wh": 1000.0,
        "endurance_s": 1800.0,
        "standoff_ratio": 1.0,
        "avoid_collisions": True,
    },
    "controller": {"placer": "search"},
}
FIELD = {
    table: {**_REALISTIC.get(table, {}), **_FIELD_CHANGES.get(table, {})}
    for table in (*_REALISTIC, *_FIELD_CHANGES)
}
TABLES = tuple(FIELD)  # those that any profile changes
PROFILES: Mapping[str, Mapping[str, Mapping[str, Any]]] = {"realistic": _REALISTIC, "field": FIELD}


def supplied(settings: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """What the profile gives a scenario that is about to be validated, table by table."""
    profile = dict(PROFILES.get(str(settings.get("profile")), {}))
    if profile and settings.get("site"):
        profile["radio"] = {**profile["radio"], "line_of_sight": "site"}
    return {
        table: {key: value for key, value in values.items() if key not in given}
        for table, values in profile.items()
        if isinstance(given := settings.get(table, {}), Mapping)
    }


def chosen(table: BaseModel) -> dict[str, Any]:
    """The keys of a table that were set, and not left to a default or a profile."""
    return {key: getattr(table, key) for key in table.model_fields_set}


def held_at_paper(scenario: BaseModel, profile: str) -> list[str]:
    """The keys that have the `paper` profile's value, where this one has another."""
    return [
        f"{name}.{key}"
        for name, values in PROFILES.get(profile, {}).items()
        for key in values
        if name != "controller"  # any placer is a fair choice under any profile
        and getattr(table := getattr(scenario, name), key) == type(table).model_fields[key].default
    ]
