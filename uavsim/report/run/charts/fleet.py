"""The charts of what the UAVs were doing, and of their batteries."""

import math

import numpy as np

from uavsim.report.drawing import style
from uavsim.report.run.charts.chart import Chart, Picture, Series, level
from uavsim.report.run.timeline import Timeline
from uavsim.results.run import Result
from uavsim.units import Bools, Floats

_AIRBORNE = {
    "hovering": style.BLUE,
    "moving": style.SKY,
    "outbound": style.GREEN,
    "returning": style.ORANGE,
}
_MOST_ROWS, _MOST_COLUMNS = 200, 720


def fleet_charts(result: Result, timeline: Timeline) -> list[Chart]:
    """Nothing if no UAV flew, and no batteries if they have no limit."""
    if result.uavs.empty:
        return []
    charts = [_states(result)]
    if math.isfinite(result.scenario.fleet.battery_wh):
        charts += [_each_battery(result), _battery_range(result, timeline.end_s)]
    return [*charts, _energy(result)]


def no_spare(result: Result) -> Bools:
    """The samples at which batteries mattered and no UAV stood ready as a relief."""
    if result.uavs.empty or math.isinf(result.scenario.fleet.battery_wh):
        return np.zeros(len(result.timeseries), bool)
    return np.equal(_ready(result), 0)


def _ready(result: Result) -> Floats:
    samples = result.timeseries
    airborne = result.uavs.time_s.value_counts().reindex(samples.time_s, fill_value=0).to_numpy()
    away = samples.uavs_swapping + samples.uavs_lost + airborne
    return (result.scenario.fleet.size - away).to_numpy(float)


def _states(result: Result) -> Chart:
    samples, uavs = result.timeseries, result.uavs
    time_s = samples.time_s.to_numpy()
    sample = np.searchsorted(time_s, uavs.time_s)
    layers = [
        (state.capitalize(), colour, np.bincount(sample, uavs.state == state, len(time_s)))
        for state, colour in _AIRBORNE.items()
    ]
    layers += [
        ("At the swap pads", style.PURPLE, samples.uavs_swapping.to_numpy()),
        ("Ready", style.GRID, _ready(result)),
        ("Lost", style.INK, samples.uavs_lost.to_numpy()),
    ]
    tops = np.cumsum([layer[2] for layer in layers], axis=0)
    series = [
        Series(label, colour, time_s, counts.astype(float), "area", top)
        for (label, colour, counts), top in zip(layers, tops, strict=True)
        if counts.any()
    ]
    note = "Where none is ready, a UAV that has to go home has no relief."
    return Chart(
        "UAV states",
        "UAVs (count)",
        tuple(series[::-1]),
        note=note if no_spare(result).any() else "",
    )


def _each_battery(result: Result) -> Chart:
    uavs, scenario = result.uavs, result.scenario
    samples, flown = len(result.timeseries), int(uavs.uav.max()) + 1
    per_row, per_column = math.ceil(flown / _MOST_ROWS), math.ceil(samples / _MOST_COLUMNS)
    shares = np.full((math.ceil(flown / per_row), math.ceil(samples / per_column)), np.nan)
    column = np.searchsorted(result.timeseries.time_s, uavs.time_s) // per_column
    charge = uavs.battery_wh.to_numpy() / scenario.fleet.battery_wh
    np.fmin.at(shares, (uavs.uav.to_numpy() // per_row, column), charge)
    end_s = shares.shape[1] * per_column * scenario.sample_interval_s
    picture = Picture("Charge (%)", shares, end_s, -0.5, len(shares) * per_row - 0.5)
    note = "A UAV's row is blank while it is on the ground."
    note += f" A row is the lowest of {per_row} UAVs." if per_row > 1 else ""
    return Chart("Battery of each UAV", "UAV (number)", picture=picture, note=note)


def _battery_range(result: Result, end_s: float) -> Chart:
    fleet, time_s = result.scenario.fleet, result.timeseries.time_s.to_numpy()
    levels_wh = result.uavs.groupby("time_s").battery_wh.agg(["median", "min"]).reindex(time_s)
    series = (
        Series("Median", style.BLUE, time_s, levels_wh["median"].to_numpy()),
        Series("Lowest", style.VERMILION, time_s, levels_wh["min"].to_numpy()),
        level("Reserve", style.INK, fleet.reserve_share * fleet.battery_wh, end_s),
    )
    return Chart(
        "Batteries in the air", "Charge (Wh)", series, decimals=1, least_top=fleet.battery_wh
    )


def _energy(result: Result) -> Chart:
    samples = result.timeseries
    unit, unit_wh = ("kWh", 1000) if samples.energy_wh.max() >= 2000 else ("Wh", 1)
    used = samples.energy_wh.to_numpy() / unit_wh
    series = Series("Used so far", style.BLUE, samples.time_s.to_numpy(), used)
    return Chart("Energy", f"Energy ({unit})", (series,), decimals=1)
