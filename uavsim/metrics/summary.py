"""A run's summary.json."""

from typing import Any

import pandas as pd

from uavsim.metrics.sample import FleetSnapshot
from uavsim.radio.causes import CAUSES
from uavsim.results.schema import REFUSALS


def figures(
    timeseries: pd.DataFrame, placements: pd.DataFrame, uavs: pd.DataFrame, end: FleetSnapshot
) -> dict[str, Any]:
    """The numbers that describe a run. One that has nothing to go on is None."""
    user_samples = int(timeseries.users.sum())

    def over(column: str, count: int) -> float | None:
        return float(timeseries[column].sum() / count) if count else None

    def mean(column: str) -> float | None:
        return over(column, int(timeseries[column].count()))

    lost = {
        cause: float((timeseries[f"unsatisfied_{cause}_share"] * timeseries.users).sum())
        for cause in CAUSES[1:]
    }
    return {
        "satisfied_share": over("satisfied", user_samples),
        "mean_sumrate_mbps": mean("sumrate_mbps"),
        "mean_uavs": mean("uavs_serving"),
        "distance_m": end.distance_m,
        "energy_wh": end.energy_wh,
        "placements": len(placements),
        "ground_only_satisfied_share": over("ground_only_satisfied", user_samples),
        "ground_only_mean_sumrate_mbps": mean("ground_only_sumrate_mbps"),
        "targets_missed": int((~placements.target_met).sum()),
        "handovers": int(timeseries.handovers.sum()),
        "peak_users": int(timeseries.users.to_numpy().max(initial=0)),
        "peak_uavs": int(uavs.time_s.value_counts().to_numpy().max(initial=0)),
        "mean_demand_mbps": mean("demand_mbps"),
        "mean_up_demand_mbps": mean("up_demand_mbps"),
        "mean_up_sumrate_mbps": mean("up_sumrate_mbps"),
        **{
            f"unsatisfied_{c}_share": lost[c] / user_samples if user_samples else None for c in lost
        },
        "turned_away_share": over("turned_away", user_samples),
        **{f"turned_away_{c}_share": over(f"turned_away_{c}", user_samples) for c in REFUSALS},
        "second_choice_share": over("second_choice", user_samples),
        "bottleneck": max(lost, key=lost.__getitem__) if any(lost.values()) else None,
    }
