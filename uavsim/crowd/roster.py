"""The people whom a crowd has admitted and not yet let go. Only they can be present."""

import numpy as np

from uavsim.crowd.paths import Visits
from uavsim.units import Ints


class Roster:
    def __init__(self, visits: Visits) -> None:
        order = np.argsort(visits.come_s, kind="stable")
        self._queue, self._due_s, self._admitted = visits.person[order], visits.come_s[order], 0
        self._last_s = np.full(visits.person.max(initial=-1) + 1, -np.inf)
        np.maximum.at(self._last_s, visits.person, visits.go_s)
        self.on_site: Ints = np.empty(0, dtype=np.int64)  # rising

    def admit(self, due_by_s: float) -> None:
        due = int(np.searchsorted(self._due_s, due_by_s, "right"))
        if due > self._admitted:
            self.on_site = np.union1d(self.on_site, self._queue[self._admitted : due])
            self._admitted = due

    def let_go(self, gone_by_s: float) -> None:
        self.on_site = self.on_site[self._last_s[self.on_site] >= gone_by_s]
