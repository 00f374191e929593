"""The charts of who carried the traffic, and of how busy they were."""

import numpy as np
import pandas as pd

from uavsim.report.drawing import style
from uavsim.report.run.charts.chart import (
    Chart,
    Series,
    reference_line,
    sampled,
    stacked,
    traffic_chart,
)
from uavsim.report.run.charts.service import sumrate
from uavsim.results.run import Result

_MOST_PERCENT = 200
_ALIKE_SHARE = 0.05
COLUMN_PREFIX = {"Downlink": "", "Uplink": "up_"}


def _masts_and_uavs(result: Result) -> tuple[pd.DataFrame, pd.DataFrame]:
    on_uav = result.stations.station.str.startswith("uav")
    return result.stations[~on_uav], result.stations[on_uav]


def downlink(result: Result) -> Chart | None:
    return (
        traffic(result, "Downlink") if result.scenario.demand.model == "flows" else sumrate(result)
    )


def uplink(result: Result) -> Chart | None:
    """Left out if it has the downlink's shape, as it has while the same users fail both ways."""
    samples = result.timeseries
    gap = (
        samples.up_sumrate_mbps / samples.up_demand_mbps
        - samples.sumrate_mbps / samples.demand_mbps
    )
    return None if gap.abs().max() < _ALIKE_SHARE else traffic(result, "Uplink")


def traffic(result: Result, direction: str) -> Chart | None:
    samples, prefix = result.timeseries, COLUMN_PREFIX[direction]
    demand_mbps = samples[f"{prefix}demand_mbps"].fillna(0).to_numpy()
    if not demand_mbps.any():
        return None
    masts_mbps, uavs_mbps = (
        rows.groupby("time_s")[f"{prefix}carried_mbps"].sum().reindex(samples.time_s, fill_value=0)
        for rows in _masts_and_uavs(result)
    )
    missed_mbps = (demand_mbps - masts_mbps - uavs_mbps).to_numpy().round(9).clip(0)
    layers = [
        ("Masts", style.BLUE, masts_mbps),
        ("UAVs", style.ORANGE, uavs_mbps),
        ("Not carried", style.PALE, missed_mbps),
    ]
    series = (sampled("Demand", style.INK, result, demand_mbps), *stacked(result, layers))
    return traffic_chart(f"{direction} demand, and who carried it", "Traffic", series)


def utilisation(result: Result, direction: str) -> Chart | None:
    prefix = COLUMN_PREFIX[direction]
    if not result.timeseries[f"{prefix}demand_mbps"].any():
        return None
    time_s, (masts, uavs) = result.timeseries.time_s, _masts_and_uavs(result)
    means, peaks = [], []
    for name, peak_name, rows, colour, pale in (
        ("Masts", "Busiest sector", masts, style.BLUE, style.SKY),
        ("UAVs", "Busiest UAV", uavs, style.VERMILION, style.ORANGE),
    ):
        if len(rows):
            load = 100 * rows[f"{prefix}load"]
            weighted = (load * rows.users).groupby(rows.time_s).sum()
            mean = weighted / rows.users.groupby(rows.time_s).sum()
            means.append(_capped(name, colour, mean.reindex(time_s)))
            busiest = load.groupby(rows.time_s).max().reindex(time_s)
            peaks.append(_capped(peak_name, pale, busiest))
    full = f"At 100% a station fails all its users, and lines are cut off at {_MOST_PERCENT}%."
    if (max_load := result.scenario.radio.max_load) <= 1:
        full = f"A station turns away those who would take it over {100 * max_load:g}%."
    note = f"Masts and UAVs are averaged over their users. {full}"
    series = (*means, *peaks, reference_line("Full", result, 100 * min(max_load, 1)))
    return Chart(f"{direction} load", "Load (%)", series, note=note)


def _capped(label: str, colour: str, percent: pd.Series) -> Series:
    """One swamped station would flatten every other line. The readout keeps the true value."""
    values = percent.to_numpy(float)
    top = np.minimum(values, _MOST_PERCENT)
    return Series(label, colour, percent.index.to_numpy(), values, top=top)
