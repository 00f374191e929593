"""Which fleets to try: scout on one seed, close in on all of them, then check the neighbours."""

import math
from collections.abc import Callable
from typing import NamedTuple

from uavsim.fleet.settings import plannable
from uavsim.study.sizing.question import Fleet
from uavsim.study.sizing.trials import Trials, interval, share_of

# The share need not rise steadily, so the search goes on below a fleet that is enough. It stops
# after so many sizes in a row that are not, or sooner if even their means fall short.
_MISSES = 6
_CLEAR_MISSES = 2
_Test = Callable[[Fleet], bool]


class Finding(NamedTuple):
    fleet: Fleet  # the answer, or else the best that was tried
    enough: bool
    overturned: Fleet | None  # the answer before the fresh seeds, if they disagreed


def find(trials: Trials) -> Finding:
    first = _passing(trials, 0, trials.is_enough)
    first = first or _smallest(trials, trials.is_enough, _scouted(trials), floor=1)
    if first is None:
        return Finding(_best(trials), False, None)
    if trials.is_confirmed(first):
        return Finding(first, True, None)
    start = first.size or _scouted(trials)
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


def _size_used(trials: Trials) -> int:
    """The fleet, with its spares, that has as many to place as the largest had in the air."""
    question, most = trials.question, trials.question.max_fleet_size
    (ample,) = trials.run(question.fleets_of(most)[:1], question.seeds[:1])
    flown, fleet = ample["figures"]["peak_uavs"], question.scenario.fleet
    return next((size for size in range(1, most) if plannable(size, fleet) >= flown), most)


def _smallest(trials: Trials, test: _Test, start: int, floor: int) -> Fleet | None:
    failed = start - 1
    for size in _widening_steps(start, trials.question.max_fleet_size):
        if found := _passing(trials, size, test):
            break
        failed = size
    else:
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

    It has UAVs, and on a tie the most, as the bottleneck is what remains when they are there.
    """
    seeds, fleets = trials.question.seeds, [fleet for fleet in trials.fleets()[::-1] if fleet.size]
    leader = max(fleets, key=lambda fleet: share_of(trials.known(fleet)[0]))
    trials.run([leader], seeds)
    whole = [fleet for fleet in fleets if len(trials.known(fleet)) == len(seeds)]
    return max(whole, key=lambda fleet: interval(trials.known(fleet)).mean)
