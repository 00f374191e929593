"""Notes on settings that are valid, but so far from any real system that a slip is likely."""

import math
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from uavsim.radio.masts import MODEL_HEIGHTS_M, equipped
from uavsim.scenario.model import Scenario
from uavsim.scenario.overrides import plain

# What a number may have been meant as, and its value in the key's unit if so.
_Slips = dict[str, Callable[[float], float]]


def _units(factors: dict[str, float]) -> _Slips:
    return {f"in {unit}": factor.__mul__ for unit, factor in factors.items()}


def _decibels(ratio: float) -> float:
    return 10 * math.log10(ratio) if ratio > 0 else math.nan


_HERTZ = _units({"MHz": 1e6, "kHz": 1e3})
_RATE = _units({"bit/s": 1e-6, "kbit/s": 1e-3})
_SPEED = _units({"km/h": 1 / 3.6, "cm/s": 0.01})
_LENGTH = _units({"km": 1e3, "cm": 0.01})
_FLOW = _units({"people a minute": 1 / 60, "people an hour": 1 / 3600})
_WATTS = _units({"kW": 1e3, "mW": 1e-3})
_RATIO: _Slips = {"a plain ratio": _decibels}
_SIGN: _Slips = {"of the wrong sign": lambda value: -value}
_POWER: _Slips = {
    "in mW": _decibels,
    "in W": lambda power_w: _decibels(power_w) + 30,
    "in dBW": lambda power_dbw: power_dbw + 30 if power_dbw < 0 else math.nan,
}


class _Range(NamedTuple):
    low: float
    high: float
    usual: float  # of several slips, the likeliest is the one that comes nearest to this
    slips: _Slips


# Wide enough for any real system that the models describe. `*` is any item of a list.
_RANGES = {
    "radio.carrier_hz": _Range(2e8, 1e10, 2e9, _HERTZ),
    "radio.bandwidth_hz": _Range(1e5, 1e9, 2e7, _HERTZ),
    "radio.noise_dbm_hz": _Range(-180, -140, -174, _SIGN | {"in W/Hz": _POWER["in W"]}),
    "radio.uav_power_dbm": _Range(3, 50, 20, _POWER),
    "radio.ground_power_dbm": _Range(15, 70, 40, _POWER),
    "radio.max_path_loss_db": _Range(60, 180, 119, {}),
    "radio.ground_exponent": _Range(1.5, 8, 4, {}),
    "radio.ground_capacity_mbps": _Range(0, 1e5, 500, _RATE),
    "radio.sinr_threshold_db": _Range(-25, 40, 5, _RATIO),
    "radio.min_rate_mbps": _Range(0, 400, 1, _RATE),
    "radio.handover_margin_db": _Range(0, 30, 3, _RATIO),
    "radio.noise_figure_db": _Range(0, 25, 7, _RATIO),
    "radio.tilt_deg": _Range(-10, 45, 6, _SIGN),
    "ground_stations.*.tilt_deg": _Range(-10, 45, 6, _SIGN),
    "ground_stations.*.power_dbm": _Range(15, 70, 40, _POWER),
    "ground_stations.*.height_m": _Range(2, 300, 25, _units({"cm": 0.01})),
    "radio.downlink_share": _Range(0.1, 1, 0.74, {}),
    "uplink.share": _Range(0.02, 0.9, 0.23, {}),
    "uplink.alpha": _Range(0.4, 1, 0.8, {}),
    "demand.profile.*.factor": _Range(0, 50, 1, _units({"percent": 0.01})),
    "demand.down_mbps": _Range(0, 25, 0.1, _RATE),
    "demand.up_mbps": _Range(0, 8, 0.1, _RATE),
    "uplink.max_power_dbm": _Range(3, 40, 23, _POWER),
    "uplink.p0_dbm": _Range(-130, 24, -85, _SIGN),
    "uplink.noise_figure_db": _Range(0, 25, 5, _RATIO),
    "uplink.min_rate_mbps": _Range(0, 200, 0.5, _RATE),
    "backhaul.carrier_hz": _Range(4e8, 3e11, 28e9, _HERTZ),
    "backhaul.bandwidth_hz": _Range(1e6, 1e10, 1e8, _HERTZ),
    "backhaul.power_dbm": _Range(3, 70, 30, _POWER),
    "backhaul.antenna_gain_db": _Range(-10, 100, 30, _RATIO | _SIGN),
    "backhaul.snr_threshold_db": _Range(-25, 60, 20, _RATIO),
    "backhaul.station_height_m": _Range(0, 1000, 25, _LENGTH),
    "fleet.speed_m_s": _Range(1, 45, 15, _SPEED),
    "fleet.climb_m_s": _Range(0.3, 15, 5, _SPEED),
    "fleet.min_altitude_m": _Range(2, 3000, 20, _LENGTH),
    "fleet.max_altitude_m": _Range(5, 10_000, 400, _LENGTH),
    "fleet.battery_wh": _Range(5, 3000, 100, _units({"kWh": 1e3, "J": 1 / 3600})),
    "fleet.tether_m": _Range(10, 1000, 100, _LENGTH),
    "fleet.payload_w": _Range(0, 2000, 10, _WATTS),
    "fleet.propulsion.blade_power_w": _Range(1, 10_000, 80, _WATTS),
    "fleet.propulsion.induced_power_w": _Range(1, 10_000, 90, _WATTS),
    "fleet.propulsion.tip_speed_m_s": _Range(20, 340, 120, _SPEED),
    "fleet.propulsion.induced_speed_m_s": _Range(1, 30, 4, _SPEED),
    "fleet.propulsion.air_density_kg_m3": _Range(0.3, 2, 1.2, _units({"g/m³": 1e-3, "g/cm³": 1e3})),
    "fleet.propulsion.rotor_solidity": _Range(0, 1, 0.05, _units({"percent": 0.01})),
    "fleet.propulsion.rotor_area_m2": _Range(0, 20, 0.5, _units({"cm²": 1e-4})),
    "fleet.propulsion.weight_n": _Range(0, 1500, 20, _units({"grams": 9.81e-3})),
    "crowds.*.walk_m_s": _Range(0.1, 3, 1.2, _SPEED),
    "crowds.*.gate_people_per_s": _Range(0, 20, 0.5, _FLOW),
    "crowds.*.start_people_per_s": _Range(0, 200, 15, _FLOW),
    "crowds.*.road_width_m": _Range(1, 200, 12, _LENGTH),
    "crowds.*.median_marathon_s": _Range(
        3000, 1e5, 14e3, _units({"hours": 3600.0, "minutes": 60.0})
    ),
}


def range_notes(scenario: Scenario) -> Iterator[str]:
    radio = scenario.radio
    # Slips that only one key has, or that depend on another.
    own: dict[str, _Slips] = {
        "radio.noise_dbm_hz": {
            "the noise over the whole band": lambda dbm: dbm - _decibels(radio.bandwidth_hz)
        },
        "fleet.battery_wh": _units({"mAh, and the pack has 14.8 V": 0.0148}),
    }
    for key, value in _numbers(plain(scenario)):
        usual = _RANGES.get(re.sub(r"\.\d+\.", ".*.", key))
        if usual and math.isfinite(value) and not usual.low <= value <= usual.high:
            slip = _likeliest_slip(value, usual._replace(slips=usual.slips | own.get(key, {})))
            outside = f"outside the {_typed(usual.low)} to {_typed(usual.high)}"
            yield f"{key} is {_typed(value)}, {outside} that the model is meant for{slip}"
    for name, link in (("radio", radio), ("backhaul", scenario.backhaul)):
        if link.bandwidth_hz > max(link.carrier_hz, _RANGES[f"{name}.carrier_hz"].low):
            yield f"{name}.bandwidth_hz is above {name}.carrier_hz; check that they are not swapped"
    yield from _bearings_in_radians(scenario)


def mast_height_notes(scenario: Scenario) -> Iterator[str]:
    """For a scenario whose tables of masts have been read."""
    model = scenario.radio.ground_model
    if (usual_m := MODEL_HEIGHTS_M.get(model)) is None:
        return
    heights_m = [equipped(m, scenario.radio).height_m or usual_m for m in scenario.ground_stations]
    if far_m := sorted(one for one in heights_m if not usual_m / 2 < one < 2 * usual_m):
        span = " to ".join(dict.fromkeys(f"{one:.4g}" for one in (far_m[0], far_m[-1])))
        yield (
            f'radio.ground_model "{model}" was fitted to masts of {usual_m:g} m, so it is less '
            f"sure for the {len(far_m):,} of {len(heights_m):,} whose height is {span} m"
        )


def _bearings_in_radians(scenario: Scenario) -> Iterator[str]:
    masts = enumerate(scenario.ground_stations)
    own = {f"ground_stations.{index}": mast.sectors_deg or () for index, mast in masts}
    for name, bearings in ({"radio": scenario.radio.sectors_deg} | own).items():
        if len(bearings) > 1 and max(map(abs, bearings)) <= 2 * math.pi:
            yield f"{name}.sectors_deg all point nearly north; check that they are not in radians"
            return


def _numbers(value: Any, key: str = "") -> Iterator[tuple[str, float]]:
    if isinstance(value, float):
        yield key.removeprefix("."), value
    elif isinstance(value, dict) or key in (".crowds", ".ground_stations", ".demand.profile"):
        for name, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers(inner, f"{key}.{name}")


def _likeliest_slip(value: float, usual: _Range) -> str:
    meant = {slip: mend(value) for slip, mend in usual.slips.items()}
    fitting = [slip for slip in meant if usual.low <= meant[slip] <= usual.high and meant[slip]]
    if not fitting:
        return ""
    slip = min(fitting, key=lambda slip: abs(math.log(abs(meant[slip] / usual.usual))))
    return f"; if it is {slip}, write {_typed(float(f'{meant[slip]:.4g}'))}"


def _typed(value: float) -> str:
    """As it would be written in a scenario: 2e9, and not 2e+09."""
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:g}")
