"""A run's summary.json."""

from typing import Any

import pandas as pd

from uavsim.metrics.sample import Sky


def figures(
    timeseries: pd.DataFrame, placements: pd.DataFrame, uavs: pd.DataFrame, end: Sky
) -> dict[str, Any]:
    """The numbers that describe a run. One that has nothing to go on is None."""
    user_samples, samples = int(timeseries.users.sum()), len(timeseries)

    def over(column: str, count: int) -> float | None:
        return float(timeseries[column].sum() / count) if count else None

    return {
        "satisfied_share": over("satisfied", user_samples),
        "mean_sumrate_mbps": over("sumrate_mbps", samples),
        "mean_uavs": over("uavs_serving", samples),
        "distance_m": end.distance_m,
        "energy_wh": end.energy_wh,
        "placements": len(placements),
        "ground_only_satisfied_share": over("ground_only_satisfied", user_samples),
        "ground_only_mean_sumrate_mbps": over("ground_only_sumrate_mbps", samples),
        "targets_missed": int((~placements.target_met).sum()),
        "handovers": int(timeseries.handovers.sum()),
        "peak_users": int(timeseries.users.to_numpy().max(initial=0)),
        "peak_uavs": int(uavs.time_s.value_counts().to_numpy().max(initial=0)),
    }
