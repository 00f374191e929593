"""The rehearsal: what a planner can know of an event beforehand.

It is the scenario's crowds under another seed, with no events. That seed is the same for every
run, so what is settled from the rehearsal does not depend on the run's own draw.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from uavsim.crowd.build import CrowdBuilder
from uavsim.crowd.population import Population
from uavsim.scenario.model import Scenario
from uavsim.units import Floats
from uavsim.world.network import people_per_user

_SEED = 2**63  # which no scenario can have
_STEP_S = 10.0  # a runner covers about 30 m, over which crowds are averaged
_MOST_STEPS = 5000


class Moment(NamedTuple):
    users_xy_m: Floats
    people: Floats  # how many each user stands for

    @staticmethod
    def of_users(users_xy_m: Floats, scenario: Scenario) -> "Moment":
        """Users who are given stand for themselves, and for those who want no data."""
        return Moment(users_xy_m, np.full(len(users_xy_m), people_per_user(scenario)))


@dataclass(frozen=True, eq=False)
class Rehearsal:
    """Its crowds are drawn when they are first needed."""

    _crowds: CrowdBuilder
    duration_s: float
    given: Moment | None  # users who stand in for the crowds, and are then the only moment

    def at(self, time_s: float) -> Moment:
        person, xy_m, _ = self._population.at(time_s)
        return Moment(xy_m, self._population.people_per_user[person])

    def moments(self) -> Iterator[Moment]:
        """From the start, at even steps, until the run ends or nobody moves any more."""
        if self.given is not None:
            return iter([self.given])
        end_s = min(self.duration_s, self._population.last_waypoint_s())
        steps_s = np.arange(0, end_s, max(_STEP_S, end_s / _MOST_STEPS))
        return map(self.at, [*steps_s.tolist(), end_s])

    @cached_property
    def _population(self) -> Population:
        return self._crowds.under_seed(_SEED).population()
