"""Numbers as a reader would say them."""

import math
from collections.abc import Mapping
from typing import Any

_NOTHING = "–"


def percent(share: float | None) -> str:
    return _NOTHING if share is None or math.isnan(share) else f"{share:.1%}"


def rate(rate_mbps: float | None) -> str:
    if rate_mbps is None:
        return _NOTHING
    if rate_mbps >= 1000:
        return f"{rate_mbps / 1000:,.2f} Gbit/s"
    return f"{rate_mbps:.{0 if rate_mbps >= 10 else 1}f} Mbit/s"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def clock(time_s: float) -> str:
    """h:mm:ss, and the fraction of a second if there is one."""
    whole_s, milliseconds = divmod(round(time_s * 1000), 1000)
    fraction = f".{milliseconds:03}".rstrip("0.")
    return f"{whole_s // 3600}:{whole_s // 60 % 60:02}:{whole_s % 60:02}{fraction}"


def duration(time_s: float) -> str:
    if time_s < 600 and (time_s < 120 or time_s % 60):
        return f"{time_s:.3g} s"
    hours, minutes = divmod(round(time_s / 60), 60)
    return " ".join(f"{n:,} {unit}" for n, unit in ((hours, "h"), (minutes, "min")) if n)


def time_unit(end_s: float) -> tuple[str, int]:
    """The label of an axis that runs to `end_s`, and its unit in seconds."""
    unit, unit_s = ("h", 3600) if end_s > 7200 else ("min", 60) if end_s > 300 else ("s", 1)
    return f"Time ({unit})", unit_s


def mean_service(figures: Mapping[Any, Any], *, flew: bool = True) -> str:
    """The means of a run, or of a sweep's setting, as the end of a sentence."""
    uavs = f"{figures['mean_uavs']:,.1f} UAVs serving on average" if flew else "no UAV flying"
    return (
        f"users were satisfied {percent(figures['satisfied_share'])} of the time, with {uavs} "
        f"and a mean sumrate of {rate(figures['mean_sumrate_mbps'])}."
    )


def service(share: float | None, sumrate_mbps: float, uavs: int) -> str:
    """Sumrate rises with every UAV added, so it is never quoted without the other two."""
    satisfied = "" if percent(share) == _NOTHING else f"{percent(share)} satisfied, "
    return f"{satisfied}{rate(sumrate_mbps)}, {counted(uavs, 'UAV')}"


def sample_words(sample: Mapping[Any, Any], shown: float = math.inf) -> tuple[str, str]:
    """Who was there and what they got, for a row of the time series whose map has `shown` users."""
    users = counted(sample["users"], "user") + (f" ({shown:,} shown)" * (shown < sample["users"]))
    return users, service(sample["satisfied_share"], sample["sumrate_mbps"], sample["uavs_serving"])


def shortened(text: str, most: int) -> str:
    """On one line, and cut to at most `most` characters."""
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 1] + "…"
