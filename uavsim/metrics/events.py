"""events.csv: how the service took each event."""

import math

import numpy as np
import pandas as pd

from uavsim.results.schema import EVENT_WINDOW_S, RECOVERED_WITHIN_SHARE, typed
from uavsim.units import Floats

_BEFORE_S = 60.0


def events_table(happened: list[dict[str, object]], timeseries: pd.DataFrame) -> pd.DataFrame:
    """`happened` has each event's `time_s`, `kind`, `name` and `people`, in order of time."""
    busy = timeseries[timeseries.users > 0]
    time_s, share = busy.time_s.to_numpy(), busy.satisfied_share.to_numpy()
    starts_s = np.array([event["time_s"] for event in happened], dtype=float)
    next_s = np.append(starts_s, math.inf)[np.searchsorted(starts_s, starts_s, "right")]
    rows = []
    for event, start_s, end_s in zip(happened, starts_s, next_s, strict=True):
        # Only the samples near an event are looked at, with a second to spare for rounding.
        first, start, end = np.searchsorted(time_s, [start_s - _BEFORE_S - 1, start_s, end_s])
        before = share[first:start][(time_s[first:start] - start_s).round(9) >= -_BEFORE_S]
        since_s = (time_s[start:end] - start_s).round(9)
        soon = since_s <= EVENT_WINDOW_S
        rows.append(event | _response(before, since_s[soon], share[start:end][soon]))
    return typed("events", rows)


def _response(before: Floats, since_s: Floats, share: Floats) -> dict[str, float]:
    mean = before.mean() if len(before) else math.nan
    recovery_s = math.nan
    if len(share):
        good = share >= mean - RECOVERED_WITHIN_SHARE - 1e-12
        back_s = since_s[good & (np.arange(len(share)) > share.argmin())]
        recovery_s = 0.0 if good.all() else back_s[0] if len(back_s) else math.nan
    lowest = share.min() if len(share) else math.nan
    return {"satisfied_before": mean, "satisfied_lowest": lowest, "recovery_s": recovery_s}
