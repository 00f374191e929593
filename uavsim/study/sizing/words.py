"""A sizing's answer in a sentence, and what a reader should know beside it."""

from collections.abc import Iterator, Sequence
from typing import Any

from uavsim.metrics.advice import LARGER_BOUND, MORE_PADS
from uavsim.study.job import Record
from uavsim.study.sizing.summary import mean_of

_BOTTLENECKS = {
    "no_signal": "coverage: users have no usable signal",
    "downlink_load": "the downlink: cells have more users than they can carry",
    "uplink": "the uplink: users cannot send fast enough",
    "backhaul": "the backhaul: the links behind the cells are full",
    "user_limit": "the limit on users: full cells turn people away",
}
_FULL_CELLS = ("downlink_load", "user_limit")
_NEAR_THE_BOUND = 0.8
_QUEUE_SHARE = 0.05  # of the run


def answer(summary: dict[str, Any]) -> str:
    size, target = summary["fleet_size"], _percent(summary["target_share"])
    if summary["satisfied_share"] is None:
        return "No UAVs are needed, as nobody is there."
    if size is None:
        most = summary["max_fleet_size"]
        none = f"No fleet of up to {most:,} {'UAV' if most == 1 else 'UAVs'} is enough for {target}"
        cause = _BOTTLENECKS.get(summary["bottleneck"])
        return f"{none}, and the bottleneck is {cause}." if cause else f"{none}."
    if size == 0:
        return f"No UAVs are needed for {target}: the masts alone satisfy {_delivered(summary)}."
    needed = "1 UAV is needed" if size == 1 else f"{size:,} UAVs are needed, spares included,"
    return f"{needed} to satisfy {target} of users: the fleet delivers {_delivered(summary)}."


def details(summary: dict[str, Any], records: Sequence[Record]) -> Iterator[str]:
    """`records` are the runs of the fleet that the summary describes."""
    if summary["satisfied_share"] is None:
        return
    if summary["fleet_size"] is None:
        yield from _why_not(summary, records)
    elif summary["fleet_size"]:
        yield f"It takes a planning target of {_percent(summary['planning_share'])}."
    if first := summary["overturned"]:
        moved = ", so the answer moved up" if summary["fleet_size"] else ", nor any larger fleet"
        yield (
            f"{_fleet(first['fleet_size'], first['planning_share']).capitalize()} seemed enough, "
            f"but fresh seeds, with {first['fresh_satisfied_share']:.1%}, did not confirm "
            f"that{moved}."
        )
    if summary["fleet_size"] is not None:
        fresh = summary["fresh"]["satisfied_share"] or 0
        yield f"On {len(summary['fresh_seeds'])} fresh seeds the answer holds, with {fresh:.1%}."
    if (away := summary["turned_away_share"]) + (moved := summary["second_choice_share"]):
        yield (
            f"With that fleet, users are turned away {away:.1%} of the time, and are on a second "
            f"choice {moved:.1%} of the time."
        )
    if (queue := mean_of(records, "pad_queue_share") or 0) >= _QUEUE_SHARE:
        yield f"UAVs queue for a pad in {queue:.0%} of the run, so {MORE_PADS}."


def _why_not(summary: dict[str, Any], records: Sequence[Record]) -> Iterator[str]:
    size, target = summary["best_fleet_size"], summary["target_share"]
    best = _fleet(size, summary["planning_share"])
    yield f"The best that was tried, {best}, delivers {_delivered(summary)}."
    planned = mean_of(records, "planned_satisfied_share") or 0
    if summary["satisfied_share"] >= target:
        yield "Its mean reaches the target, so more seeds may show that it is enough."
    elif not summary["peak_uavs"]:
        yield "No UAV flew, as the placer found no use for one, or none could reach its place."
    elif planned >= target:
        yield (
            f"Its plans would satisfy {planned:.1%}. The rest is lost between them, as while UAVs "
            "fly out, people move or batteries are changed."
        )
    short = mean_of(records, "fleet_used_up") or summary["bottleneck"] in _FULL_CELLS
    if short and size >= _NEAR_THE_BOUND * summary["max_fleet_size"]:
        yield f"It may just be too small, so {LARGER_BOUND}."


def _delivered(summary: dict[str, Any]) -> str:
    mean, low = summary["satisfied_share"], summary["satisfied_share_low"]
    return f"{mean:.1%}, and at least {low:.1%} with 95% confidence"


def _fleet(size: int, planning_share: float) -> str:
    planning = _percent(planning_share)
    return f"a fleet of {size:,} planning for {planning}" if size else "having no fleet"


def _percent(share: float) -> str:
    return f"{100 * share:g}%"
