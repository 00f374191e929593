"""Plans made of equal discs: which of them to fly, and how wide to make them."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

from uavsim.placement.baselines.fewest import Planner
from uavsim.placement.problem import Plan, Problem, merit
from uavsim.placement.sizing import cells_with_margin
from uavsim.radio.cells import Cells
from uavsim.units import Floats

# From 16 km down to 2 m, 11% apart. Fixed rungs let one layout serve every count that is tried.
_RADII_M = 2 ** np.linspace(14, 1, 79)
_MOST_DISCS_PER_UAV = 4  # narrower discs leave too many people out to be worth scoring

Layout = Callable[[float], Floats]  # from a radius to (discs, 2) centres, the fullest disc first


def within_reach_m(problem: Problem, radius_m: float) -> float:
    """The radius, or as much of it as the path loss limit allows."""
    return float(problem.cells_over([0, 0], radius_m).radius_m[0])


def disc_planner(problem: Problem, layout: Layout, radius_m: float | None) -> Planner:
    """Fly the fullest discs. Without a radius, each count gets the one that satisfies most."""
    layout = cache(layout)
    flyable = problem.cells_over(np.zeros((len(_RADII_M), 2)), _RADII_M).radius_m == _RADII_M
    radii_m = _RADII_M[flyable].tolist() if radius_m is None else [radius_m]

    def plans(count: int) -> Iterator[Plan]:
        for radius_m in _suited_m(layout, radii_m, count):
            yield problem.evaluate(cells_with_margin(problem, layout(radius_m)[:count], radius_m))

    # Of equals, `max` keeps the first: the widest, which people take longest to walk out of.
    return lambda count: max(plans(count), key=merit, default=problem.evaluate(Cells()))


def _suited_m(layout: Layout, radii_m: list[float], count: int) -> list[float]:
    """The radii that give every UAV a disc, or as many UAVs as any radius does."""
    discs = {}
    for radius_m in radii_m:
        discs[radius_m] = len(layout(radius_m))
        if discs[radius_m] > _MOST_DISCS_PER_UAV * count:
            break
    wanted = min(count, max(discs.values(), default=0))
    return [radius_m for radius_m in discs if discs[radius_m] >= wanted]
