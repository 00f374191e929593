"""Settings that make a sizing's runs cheap, where no earlier release fixes their results."""

import math

import numpy as np

from uavsim.world.build import World

_SAMPLES, _PLANS = 120, 80  # in a run
_MOST_STRETCH = 3  # of the time between plans
_EFFORT = 0.25
_STANDING_M, _INSTANTS = 10.0, 24
_GOLDEN = (math.sqrt(5) - 1) / 2


def shortcuts_for(world: World) -> dict[str, float]:
    """As overrides. The scenario keeps a setting that is already as cheap."""
    controller, changes = world.scenario.controller, {}
    cycle_s = controller.interval_s
    longer_s = min(world.duration_s / _PLANS, _MOST_STRETCH * cycle_s) // 1
    # Over a crowd that stands for hours, each plan of `search` only refines the last.
    usual = controller.placer == "search" and controller.search_effort <= 1
    if (
        usual
        and controller.trigger == "periodic"
        and longer_s > cycle_s
        and _stands(world, longer_s)
    ):
        changes["controller.interval_s"] = cycle_s = longer_s
        changes["controller.search_effort"] = min(controller.search_effort, _EFFORT)
    interval_s = _out_of_step_s(world.duration_s / _SAMPLES, cycle_s)
    if interval_s > world.scenario.sample_interval_s:
        changes["sample_interval_s"] = interval_s
    return changes


def _stands(world: World, for_s: float) -> bool:
    """Whether most users, over the whole event, stay where they are for that long."""
    users = standing = 0
    for time_s in np.linspace(0, world.duration_s - for_s, _INSTANTS):
        now, later = world.population.at(time_s), world.population.at(time_s + for_s)
        _, rows, later_rows = np.intersect1d(now.person, later.person, True, return_indices=True)
        moved_m = np.hypot(*(later.xy_m[later_rows] - now.xy_m[rows]).T)
        users, standing = users + len(now.person), standing + int((moved_m < _STANDING_M).sum())
    return standing > users / 2


def _out_of_step_s(at_most_s: float, cycle_s: float) -> float:
    """Samples in step with the plans would all see plans of one age. These see every age alike."""
    if math.isinf(cycle_s) or not at_most_s:
        return at_most_s
    if (cycles := at_most_s / cycle_s) >= _GOLDEN:
        return round(cycle_s * (math.floor(cycles - _GOLDEN) + _GOLDEN), 2)
    return round(cycle_s / (math.ceil(1 / cycles - _GOLDEN) + _GOLDEN), 2)
