"""The charts of who carried the traffic and how busy they were, under flows."""

from typing import NamedTuple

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
from uavsim.results.run import Result

_MOST_PERCENT = 200


class _Way(NamedTuple):
    name: str
    prefix: str  # of its columns


_DOWN, _UP = _Way("Downlink", ""), _Way("Uplink", "up_")


def downlink_traffic(result: Result) -> Chart | None:
    return _traffic(result, _DOWN)


def uplink_traffic(result: Result) -> Chart | None:
    return _traffic(result, _UP)


def downlink_load(result: Result) -> Chart | None:
    return _load(result, _DOWN)


def uplink_load(result: Result) -> Chart | None:
    return _load(result, _UP)


def _is_asked(result: Result, way: _Way) -> bool:
    return bool(result.timeseries[f"{way.prefix}demand_mbps"].any())


def _masts_and_uavs(result: Result) -> tuple[pd.DataFrame, pd.DataFrame]:
    on_uav = result.stations.station.str.startswith("uav")
    return result.stations[~on_uav], result.stations[on_uav]


def _traffic(result: Result, way: _Way) -> Chart | None:
    if not _is_asked(result, way):
        return None
    samples = result.timeseries
    demand_mbps = samples[f"{way.prefix}demand_mbps"].fillna(0).to_numpy()
    masts_mbps, uavs_mbps = (
        rows.groupby("time_s")[f"{way.prefix}carried_mbps"]
        .sum()
        .reindex(samples.time_s)
        .fillna(0)
        .to_numpy()
        for rows in _masts_and_uavs(result)
    )
    layers = [
        ("Masts", style.BLUE, masts_mbps),
        ("UAVs", style.ORANGE, uavs_mbps),
        ("Not carried", style.PALE, (demand_mbps - masts_mbps - uavs_mbps).round(9).clip(0)),
    ]
    series = (sampled("Demand", style.INK, result, demand_mbps), *stacked(result, layers))
    return traffic_chart(f"{way.name} demand, and who carried it", "Traffic", series)


def _load(result: Result, way: _Way) -> Chart | None:
    if not _is_asked(result, way):
        return None
    time_s, (masts, uavs) = result.timeseries.time_s, _masts_and_uavs(result)
    means, peaks = [], []
    for name, rows, colour, pale in (
        ("Masts", masts, style.BLUE, style.SKY),
        ("UAVs", uavs, style.VERMILION, style.ORANGE),
    ):
        if len(rows):
            load = 100 * rows[f"{way.prefix}load"]
            weighed, users = (
                one.groupby(rows.time_s).sum() for one in (load * rows.users, rows.users)
            )
            means.append(_capped(name, colour, (weighed / users).reindex(time_s)))
            busiest = load.groupby(rows.time_s).max().reindex(time_s)
            peaks.append(_capped(f"Busiest {'UAV' if name == 'UAVs' else 'sector'}", pale, busiest))
    note = (
        "Masts and UAVs are averaged over their users. At 100% a station fails all its users, and "
        f"lines are cut off at {_MOST_PERCENT}%."
    )
    series = (*means, *peaks, reference_line("Full", result, 100))
    return Chart(f"{way.name} load", "Load (%)", series, note=note)


def _capped(label: str, colour: str, percent: pd.Series) -> Series:
    """One swamped station would flatten every other line. The readout keeps the true value."""
    values = percent.to_numpy(float)
    top = np.minimum(values, _MOST_PERCENT)
    return Series(label, colour, percent.index.to_numpy(), values, top=top)
