"""The charts of what the UAVs were doing, and of their batteries."""

import numpy as np

from uavsim.fleet.settings import has_batteries
from uavsim.report.drawing import style
from uavsim.report.run.charts.chart import Chart, reference_line, sampled, stacked
from uavsim.results.run import Result
from uavsim.units import Bools, Floats

_AIRBORNE = {
    "hovering": style.BLUE,
    "moving": style.SKY,
    "outbound": style.GREEN,
    "returning": style.ORANGE,
}


def vacant_cells(result: Result) -> Floats:
    """At each sample, the planned hover points that had no UAV serving."""
    samples = result.timeseries
    return (samples.uavs_planned - samples.uavs_serving).clip(lower=0).to_numpy(float)


def no_spare(result: Result) -> Bools:
    """The samples at which batteries mattered and no UAV stood ready as a relief."""
    return np.equal(_ready(result), 0) & _batteries_matter(result)


def _batteries_matter(result: Result) -> bool:
    return not result.uavs.empty and has_batteries(result.scenario.fleet)


def _ready(result: Result) -> Floats:
    samples = result.timeseries
    airborne = result.uavs.time_s.value_counts().reindex(samples.time_s, fill_value=0).to_numpy()
    away = samples.uavs_swapping + samples.uavs_lost + airborne
    return (result.scenario.fleet.size - away).to_numpy(float)


def states(result: Result) -> Chart | None:
    if result.uavs.empty:
        return None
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
    note = "Where none is ready, a UAV that has to go home has no relief."
    note = note if no_spare(result).any() else ""
    return Chart("UAV states", "UAVs (count)", stacked(result, layers), note=note)


def battery_range(result: Result) -> Chart | None:
    if not _batteries_matter(result):
        return None
    fleet, time_s = result.scenario.fleet, result.timeseries.time_s
    levels_wh = result.uavs.groupby("time_s").battery_wh.agg(["median", "min"]).reindex(time_s)
    series = (
        sampled("Median", style.BLUE, result, levels_wh["median"]),
        sampled("Lowest", style.VERMILION, result, levels_wh["min"]),
        reference_line("Reserve", result, fleet.reserve_share * fleet.battery_wh),
    )
    title = "Batteries in the air"
    return Chart(title, "Charge (Wh)", series, decimals=1, least_top=fleet.battery_wh)
