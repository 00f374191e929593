"""How the service took each named event, in a sentence."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from uavsim.report.drawing.words import clock, counted, duration, percent, shortened
from uavsim.results.run import Result
from uavsim.results.schema import EVENT_WINDOW_S, RECOVERED_WITHIN_SHARE

_VERBS = {"arrive": "brought", "gather": "drew", "leave": "sent away"}
_NEAR = f"within {100 * RECOVERED_WITHIN_SHARE:g} points"


def event_sentences(result: Result) -> list[str]:
    events, busy_s = result.events, result.timeseries.time_s[result.timeseries.users > 0]
    sentences = []
    for event in events[events.name != ""].to_dict("records"):
        start_s, end_s = event["time_s"], result.summary["duration_s"]
        limits_s = {
            "before the next event": min(events.time_s[events.time_s > start_s], default=math.inf),
            "before the run ended": end_s,
            "before the last person left": busy_s.max() + result.scenario.sample_interval_s,
            f"within {duration(EVENT_WINDOW_S)}": start_s + EVENT_WINDOW_S,
        }
        response = _response(event, result.timeseries, min(limits_s, key=limits_s.__getitem__))
        what = f"“{shortened(event['name'], 60)}” at {clock(start_s)}"
        if verb := _VERBS.get(event["kind"]):
            what += f" {verb} {counted(event['people'], 'user')}"
        sentences.append(f"{what}: {response}.")
    return sentences


def _response(event: Mapping[Any, Any], samples: pd.DataFrame, limit: str) -> str:
    before, lowest = percent(event["satisfied_before"]), percent(event["satisfied_lowest"])
    if math.isnan(event["satisfied_lowest"]):
        return "no sample with anyone in it shows what followed"
    if math.isnan(event["satisfied_before"]):
        return f"the satisfied share was {lowest} at its lowest, with nothing before to compare"
    if event["recovery_s"] == 0:
        return f"the satisfied share, {before} before, never fell below {lowest}"
    fell = f"the satisfied share fell from {before} to {lowest}"
    since = samples[samples.time_s >= event["time_s"]]
    worst = np.argmax(np.isclose(since.satisfied_share, event["satisfied_lowest"]))
    users = since.users.iloc[worst]
    if users < since.users.iloc[0] / 2:  # so that a few stragglers are not taken for the crowd
        fell += f" (of the {counted(users, 'user')} still there)"
    if math.isnan(event["recovery_s"]):
        return f"{fell}, and did not recover {limit}"
    return f"{fell}, and was back {_NEAR} after {duration(event['recovery_s'])}"
