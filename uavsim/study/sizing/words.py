"""A sizing's answer in a sentence, and what a reader should know beside it."""

from collections.abc import Iterator, Sequence
from typing import Any

from uavsim.metrics.advice import LARGER_BOUND, MORE_ANCHORS, MORE_PADS
from uavsim.results.sizing import UNIT_WORDS, units
from uavsim.scenario.model import Scenario
from uavsim.study.job import Record
from uavsim.study.sizing.question import Question
from uavsim.study.sizing.summary import mean_of
from uavsim.world.network import people_per_user

_BOTTLENECKS = {
    "no_signal": "coverage: users have no usable signal",
    "downlink_load": "the downlink: cells have more users than they can carry",
    "uplink": "the uplink: users cannot send fast enough",
    "backhaul": "the backhaul: the links behind the cells are full",
    "user_limit": "the limit on users: full cells turn people away",
}
_FULL_CELLS = ("downlink_load", "user_limit")
_NEAR_THE_BOUND = 0.8
_NEARLY_AS_GOOD = 0.01
_QUEUE_SHARE = 0.05  # of the run


def answer(summary: dict[str, Any], kind: str) -> str:
    size, target = summary["fleet_size"], _percent(summary["target_share"])
    unit = "UAV" if kind == "free" else UNIT_WORDS[kind]
    if summary["satisfied_share"] is None:
        return f"No {unit}s are needed, as nobody is there."
    if size is None:
        most = _most_tried(summary)
        none = f"No fleet of up to {most:,} {unit}{'s' * (most != 1)} is enough for {target}"
        cause = _BOTTLENECKS.get(summary["bottleneck"])
        return f"{none}, and the bottleneck is {cause}." if cause else f"{none}."
    if size == 0:
        return f"No {unit}s are needed for {target}: the masts alone satisfy {_delivered(summary)}."
    needed = f"1 {unit} is needed" if size == 1 else f"{size:,} {unit}s are needed"
    needed += ", spares included," if size > 1 and kind == "free" else ""
    return f"{needed} to satisfy {target} of users: the fleet delivers {_delivered(summary)}."


def details(
    summary: dict[str, Any], records: Sequence[Record], question: Question
) -> Iterator[str]:
    """`records` are the runs of the fleet that the summary describes."""
    if summary["satisfied_share"] is None:
        return
    if summary["fleet_size"] is None:
        yield from _why_not(summary, records, question)
    elif summary["fleet_size"] and not question.is_quick:
        yield f"It takes a planning target of {_percent(summary['planning_share'])}."
    if first := summary["overturned"]:
        moved = ", so the answer moved up" if summary["fleet_size"] else ", nor any larger fleet"
        fleet = _planned(first["fleet_size"], first["planning_share"], question)
        yield (
            f"{fleet.capitalize()} seemed enough, "
            f"but fresh seeds, with {first['fresh_satisfied_share']:.1%}, did not confirm "
            f"that{moved}."
        )
    if summary["fleet_size"] is not None:
        fresh = summary["fresh"]["satisfied_share"] or 0
        yield f"On {len(summary['fresh_seeds'])} fresh seeds the answer holds, with {fresh:.1%}."
    if (away := summary["turned_away_share"]) + (moved := summary["second_choice_share"]):
        yield (
            f"With {units(summary['best_fleet_size'], question.kind)}, users are turned away "
            f"{away:.1%} of the time, and are on their second choice of cell {moved:.1%} of it."
        )
    if (queue := mean_of(records, "pad_queue_share") or 0) >= _QUEUE_SHARE:
        yield f"UAVs queue for a pad in {queue:.0%} of the run, so {MORE_PADS}."


def _why_not(
    summary: dict[str, Any], records: Sequence[Record], question: Question
) -> Iterator[str]:
    size, target = summary["best_fleet_size"], summary["target_share"]
    best = _planned(size, summary["planning_share"], question)
    yield f"The best that was tried, {best}, delivers {_delivered(summary)}."
    planned = mean_of(records, "planned_satisfied_share") or 0
    if summary["satisfied_share"] >= target:
        yield "Its mean reaches the target, so more seeds may show that it is enough."
    elif question.kind != "truck" and not summary["peak_uavs"]:
        yield "No UAV flew, as the placer found no use for one, or none could reach its place."
    elif question.kind != "truck" and planned >= target:
        yield (
            f"Its plans would satisfy {planned:.1%}. The rest is lost between them, as while UAVs "
            "fly out, people move or batteries are changed."
        )
    short = mean_of(records, "fleet_used_up") or summary["bottleneck"] in _FULL_CELLS
    close = summary["satisfied_share"] - _NEARLY_AS_GOOD
    fewer = (one for one in summary["tried"] if (one["satisfied_share"] or 0) >= close)
    if (fewest := next(fewer)["fleet_size"]) < size:
        yield f"{_fleet(fewest).capitalize()} came within a point of that."
    if (most := _most_tried(summary)) < question.max_fleet_size:
        has_room = question.capped(most + 1) > most
        why = "more had stopped helping" if has_room else "the site has no room for more"
        yield f"The search ended at {most:,}, as {why}."
    elif short and size >= _NEAR_THE_BOUND * most:
        all_anchors = question.kind == "tethered" and most == len(question.scenario.fleet.anchors)
        cure = MORE_ANCHORS if all_anchors else LARGER_BOUND
        yield f"It may just be too small, so {cure}."


def verdict(options: list[dict[str, Any]], cheapest: str | None, target_share: float) -> str:
    """What to choose, in a sentence or two."""
    goal = f"the target of {_percent(target_share)} of users satisfied"
    enough = {
        one["kind"]: units(one["count"], one["kind"]) for one in options if one["count"] is not None
    }
    if options[0]["satisfied_share"] is None:
        return "Nothing is needed, as nobody is there."
    if all(one["count"] == 0 for one in options):
        missed = {row["case"] for row in options[0]["stress"] if row["enough"] is False}
        thin = " But they would miss it with a quarter more users." * ("more_users" in missed)
        return f"Nothing is needed: the masts alone meet {goal}.{thin}"
    if not enough:
        best = max(options, key=lambda one: one["satisfied_share"])
        nearest = f"{best['satisfied_share']:.1%}, with {units(best['best_count'], best['kind'])}"
        return f"No option can be relied on to meet {goal}. The best reaches {nearest}."
    if len(enough) == 1:
        return f"Only one option meets {goal}: {enough.popitem()[1]}."
    ways = f"{' or '.join(enough.values())} would meet {goal}."
    if cheapest is None:
        return f"{ways} No prices were given for them."
    priced = " with a price" * any(o["cost"] is None and o["kind"] in enough for o in options)
    return f"{ways} The cheapest option{priced} is {enough[cheapest]}."


def assumptions(scenario: Scenario, records: Sequence[Record]) -> Iterator[str]:
    """The demand on which the answer rests."""
    demand, least_mbps = scenario.demand, scenario.radio.min_rate_mbps
    yield f"At most {mean_of(records, 'peak_users'):,.0f} users of this network are there at once."
    if (people := people_per_user(scenario)) > 1:
        yield f"They are {1 / people:.0%} of the people who come."
    needs = f"{least_mbps:g} Mbit/s down"
    if demand.model == "flows":
        down, up = (mean_of(records, f"peak_{way}demand_mbps") or 0 for way in ("", "up_"))
        yield (
            f"A user asks for {demand.down_mbps:g} Mbit/s down and {demand.up_mbps:g} up, averaged "
            "over busy and idle moments."
        )
        if factors := [point.factor for point in demand.profile]:
            yield f"Through the event, that is scaled by {min(factors):.0%} to {max(factors):.0%}."
        if any(getattr(event, "key", "").startswith("demand.") for event in scenario.events):
            yield "The scenario's events change it."
        yield f"At the peak, all together ask for {down:,.1f} Mbit/s down and {up:,.1f} up."
        needs += f" and {scenario.uplink.min_rate_mbps:g} up" * demand.has_uplink
    else:
        yield "Every user downloads all the time, as fast as the network allows."
    yield f"A user is satisfied while able to get at least {needs}."


def _most_tried(summary: dict[str, Any]) -> int:
    return int(summary["tried"][-1]["fleet_size"])


def _delivered(summary: dict[str, Any]) -> str:
    mean, low = summary["satisfied_share"], summary["satisfied_share_low"]
    return f"{mean:.1%}, and at least {low:.1%} with 95% confidence"


def _fleet(size: int) -> str:
    return f"a fleet of {size:,}" if size else "having no fleet"


def _planned(size: int, planning_share: float, question: Question) -> str:
    if size and question.kind == "truck":
        return units(size, question.kind)
    has_choice = size and not question.is_quick
    return _fleet(size) + (f" planning for {_percent(planning_share)}" if has_choice else "")


def _percent(share: float) -> str:
    return f"{100 * share:g}%"
