"""Which fleets to try: scout on one seed, close in on all of them, then check the neighbours."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from uavsim.fleet.settings import plannable
from uavsim.study.sizing.question import Fleet, Question
from uavsim.study.sizing.trials import Trials, interval, share_of

# The share need not rise steadily, so the search goes on below a fleet that is enough. It stops
# after so many sizes in a row that are not, or sooner if even their means fall short.
_MISSES = 6
_CLEAR_MISSES = 2
# Units have stopped helping when twice as many gain less than all of these: so much, and a part
# both of what they have gained so far and of what is still missing.
_LEAST_GAIN, _GAIN_PART = 0.02, 0.25
_NOISE = 0.002  # a gain that counts for nothing, however little is missing
_FEWEST_TO_JUDGE = 8
_Test = Callable[[Fleet], bool]


class Finding(NamedTuple):
    fleet: Fleet  # the answer, or else the best that was tried
    enough: bool
    overturned: Fleet | None  # the answer before the fresh seeds, if they disagreed


def find(trials: Trials) -> Finding:
    question, scouted = trials.question, _scouted
    if question.is_quick:  # its runs have no baseline, so these stand in for one
        trials.run(question.fleets_of(0), question.seeds)
        scouted = _climbed
    first = _passing(trials, 0, trials.is_enough)
    first = first or _smallest(trials, trials.is_enough, scouted(trials), floor=1)
    if first is None:
        return Finding(_best(trials), False, None)
    if trials.is_confirmed(first):
        return Finding(first, True, None)
    start = first.size or scouted(trials)
    larger = _smallest(trials, trials.is_confirmed, start, floor=max(first.size, 1))
    return Finding(larger or _best(trials), larger is not None, first)


def _scouted(trials: Trials) -> int:
    """Where to start: the smallest size that reaches the target on one seed, or else the best."""
    question, most = trials.question, trials.question.max_fleet_size
    shares: dict[int, float] = {}

    def scout(*sizes: int) -> None:
        fleets = [question.fleets_of(size)[-1] for size in sorted({*sizes})]
        for fleet, record in zip(fleets, trials.run(fleets, question.seeds[:1]), strict=True):
            shares[fleet.size] = share_of(record)

    def reaching() -> list[int]:
        return [size for size, share in shares.items() if trials.reaches(share)]

    used = _size_used(trials)
    scout(math.ceil(used / 2), used)
    while not reaching() and max(shares) < most:
        scout(min(2 * max(shares), most))
    if not reaching():  # more UAVs can also be worse, as they interfere
        scout(*(math.ceil(used / 2**halvings) for halvings in range(1, used.bit_length() + 1)))
    while reaching():
        high = min(reaching())
        low = max((size for size in shares if size < high), default=0)
        if high - low == 1:
            return high
        third = max(round((high - low) / 3), 1)
        scout(low + third, high - third)
    return max(sorted(shares), key=shares.__getitem__)


def _climbed(trials: Trials) -> int:
    """As `_scouted`, but up from the smallest sizes, and only for as long as more units help."""
    question, seed = trials.question, trials.question.seeds[:1]
    shares, low = {0: share_of(trials.known(*question.fleets_of(0))[0])}, 0

    def reaches(size: int, ahead: Iterator[int]) -> bool:
        fleets = (question.fleets_of(one)[0] for one in ahead)
        shares[size] = share_of(*trials.run(question.fleets_of(size), seed, fleets))
        return trials.reaches(shares[size])

    for high in _rungs(question, 0):
        if reaches(high, _rungs(question, high)):
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (low, middle) if reaches(middle, iter(())) else (middle, high)
            return high
        if _has_levelled(shares, question.target_share):
            break
        low = high
    return max(sorted(shares)[1:], key=shares.__getitem__)


def _rungs(question: Question, size: int) -> Iterator[int]:
    """Those above that size, of 2, 4, 6, 8, 12, 16, 24 and so on, up to the most there may be."""
    while (higher := question.capped(size + max(2 ** size.bit_length() // 4, 2))) > size:
        yield (size := higher)


def _has_levelled(shares: dict[int, float], target: float) -> bool:
    """`shares` are by size, and include that of none."""
    most = max(shares)
    if most < _FEWEST_TO_JUDGE or not any(0 < size <= most / 2 for size in shares):
        return False
    best = max(shares.values())
    gain = best - max(share for size, share in shares.items() if size <= most / 2)
    missing = max(_GAIN_PART * (target - best), _NOISE)
    return gain <= min(_LEAST_GAIN, _GAIN_PART * (best - shares[0]), missing)


def _is_hopeless(trials: Trials, start: int, size: int) -> bool:
    """Whether one seed ruled out the best size and the next, or those since have levelled off."""
    fleets = [fleet for fleet in trials.fleets() if not fleet.size or start <= fleet.size <= size]
    runs = {one.size: trials.known(one) + trials.known(one, fresh=True) for one in fleets}
    if size > start and all(len(runs[one]) == 1 for one in runs if one):
        return True
    means = {one: interval(records).mean for one, records in runs.items()}
    return _has_levelled(means, trials.question.target_share)


def _size_used(trials: Trials) -> int:
    """The fleet, with its spares, that has as many to place as the largest had in the air."""
    question, most = trials.question, trials.question.max_fleet_size
    (ample,) = trials.run(question.fleets_of(most)[:1], question.seeds[:1])
    flown, fleet = ample["figures"]["peak_uavs"], question.scenario.fleet
    return next((size for size in range(1, most) if plannable(size, fleet) >= flown), most)


def _smallest(trials: Trials, test: _Test, start: int, floor: int) -> Fleet | None:
    question, failed, found = trials.question, start - 1, None
    for size in map(question.capped, _widening_steps(start, question.max_fleet_size)):
        found = _passing(trials, size, test)
        if found or size <= failed or (question.is_quick and _is_hopeless(trials, start, size)):
            break
        failed = size
    if found is None:
        return _smallest_below(trials, test, start, floor)
    while found.size - failed > 1:
        middle = (found.size + failed) // 2
        if smaller := _passing(trials, middle, test):
            found = smaller
        else:
            failed = middle
    return _smallest_below(trials, test, found.size, floor) or found


def _widening_steps(size: int, most: int) -> list[int]:
    """The size, the next three, and then steps that double, up to and with `most`."""
    steps = (0, 1, 2, 3, *(1 + 2**power for power in range(2, most.bit_length() + 1)))
    return sorted({min(size + step, most) for step in steps})


def _smallest_below(trials: Trials, test: _Test, above: int, floor: int) -> Fleet | None:
    found, misses, clear_misses = None, 0, 0
    for size in reversed(range(floor, above)):
        if smaller := _passing(trials, size, test):
            found, misses, clear_misses = smaller, 0, 0
            continue
        best = max(interval(trials.known(fleet)).mean for fleet in trials.question.fleets_of(size))
        misses, clear_misses = misses + 1, 0 if trials.reaches(best) else clear_misses + 1
        if misses == _MISSES or clear_misses == _CLEAR_MISSES:
            break
    return found


def _passing(trials: Trials, size: int, test: _Test) -> Fleet | None:
    """That size with the lowest planning target that passes."""
    fleets = trials.question.fleets_of(size)
    trials.run(fleets, trials.question.seeds[:1])  # side by side
    return next(filter(test, fleets), None)


def _best(trials: Trials) -> Fleet:
    """Of those run on every seed, to which the best on the first seed is added.

    It has units, as the bottleneck is what remains when they are there. On a tie it has the
    fewest, but the most where an earlier release gave that answer.
    """
    seeds, order = trials.question.seeds, 1 if trials.question.is_quick else -1
    fleets = [fleet for fleet in trials.fleets()[::order] if fleet.size]
    leader = max(fleets, key=lambda fleet: share_of(trials.known(fleet)[0]))
    trials.run([leader], seeds)
    whole = [fleet for fleet in fleets if len(trials.known(fleet)) == len(seeds)]
    return max(whole, key=lambda fleet: interval(trials.known(fleet)).mean)
