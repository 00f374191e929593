"""Numbers as a reader would say them."""

import math
from collections.abc import Mapping
from typing import Any, TypeGuard

_NOTHING = "–"
CAUSE_WORDS = {
    "no_signal": "a weak or jammed signal",
    "downlink_load": "the downlink's load",
    "uplink": "the uplink",
    "backhaul": "the backhaul",
    "user_limit": "the limit on a station's users",
}


def percent(share: float | None) -> str:
    return f"{share:.1%}" if is_given(share) else _NOTHING


def rate(rate_mbps: float | None, demand_mbps: float | None = None) -> str:
    """Against the demand, where there is one."""
    if rate_mbps is None:
        return _NOTHING
    rates_mbps = [rate_mbps, demand_mbps] if is_given(demand_mbps) else [rate_mbps]
    if (most := max(rates_mbps)) >= 1000:
        return " of ".join(f"{one / 1000:,.2f}" for one in rates_mbps) + " Gbit/s"
    decimals = decimals_for(most / 10 if is_given(demand_mbps) else most)  # a small gap should show
    return " of ".join(f"{one:.{decimals}f}" for one in rates_mbps) + " Mbit/s"


def price(amount: float | None) -> str:
    return "-" if amount is None else f"{amount:,.2f}".removesuffix(".00")


def is_given(value: float | None) -> TypeGuard[float]:
    return value is not None and not math.isnan(value)


def decimals_for(value: float) -> int:
    """Enough for two digits. Under flows, a few users ask for a small part of 1 Mbit/s."""
    return min(max(1 - math.floor(math.log10(value)), 0), 6) if value > 0 else 0


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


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
    lead = f"users were satisfied {percent(figures['satisfied_share'])} of the time, with {uavs}"
    if is_given(figures.get("mean_demand_mbps")):
        return f"{lead}."
    return f"{lead} and a mean sumrate of {rate(figures['mean_sumrate_mbps'])}."


def mean_traffic(figures: Mapping[Any, Any]) -> str:
    """Nothing where users ask for no set amount."""
    if not is_given(demand_mbps := figures.get("mean_demand_mbps")):
        return ""
    ways = f"{rate(figures['mean_sumrate_mbps'], demand_mbps)} down"
    if is_given(up_mbps := figures.get("mean_up_demand_mbps")):
        ways += f", and {rate(figures['mean_up_sumrate_mbps'], up_mbps)} up"
    return f"Of the mean demand, the network carried {ways}."


def failing(cause: str, share: float) -> str:
    return f"{CAUSE_WORDS[cause]}, which failed users {percent(share)} of the time"


def admission(figures: Mapping[Any, Any]) -> str:
    """What full stations did in a run, or in a sweep's setting. Nothing if they took everyone."""
    away, moved = (figures.get(f"{name}_share") or 0 for name in ("turned_away", "second_choice"))
    if not away + moved > 0:
        return ""
    shares = {cause: figures.get(f"turned_away_{cause}_share", 0) for cause in CAUSE_WORDS}
    ranked = sorted(shares, key=lambda cause: -shares[cause])
    causes = [cause for cause in ranked if percent(shares[cause]) != percent(0)] or ranked[:1]
    why = ", ".join(f"{percent(shares[cause])} for {CAUSE_WORDS[cause]}" for cause in causes)
    refused = f"users away {percent(away)} of the time ({why})" if away else "nobody away"
    second = f"Users were on a second choice {percent(moved)} of the time."
    return f"Full stations turned {refused}. {second}"


def service(share: float | None, sumrate_mbps: float, demand_mbps: float | None, uavs: int) -> str:
    """Sumrate rises with every UAV added, so it is never quoted without the other two."""
    satisfied = f"{percent(share)} satisfied, " if is_given(share) else ""
    traffic = rate(sumrate_mbps, demand_mbps) + (" down" if is_given(demand_mbps) else "")
    return f"{satisfied}{traffic}, {counted(uavs, 'UAV')}"


def sample_words(sample: Mapping[Any, Any], shown: float = math.inf) -> tuple[str, str]:
    """Who was there and what they got, for a row of the time series whose map has `shown` users."""
    users = counted(sample["users"], "user")
    if shown < sample["users"]:
        users += f" ({shown:,} shown)"
    traffic_mbps = sample["sumrate_mbps"], sample["demand_mbps"]
    return users, service(sample["satisfied_share"], *traffic_mbps, sample["uavs_serving"])


def shortened(text: str, most: int) -> str:
    """On one line, and cut to at most `most` characters."""
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 1] + "…"
