"""All of a scenario's users, numbered from 0 across its crowds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from uavsim.crowd.paths import Paths, Present
from uavsim.crowd.walks import Walker
from uavsim.units import Floats, Ints


@dataclass(frozen=True, eq=False)
class Population:
    """The crowds as they are planned, before any event moves them."""

    crowds: list[Paths]
    names: list[str]
    walk: Walker  # how these people get about
    active_shares: list[float]
    _latecomers: int = 0  # how many of the crowds came by an event

    @cached_property
    def _offsets(self) -> Ints:
        return np.cumsum([0, *map(len, self.crowds)])

    def __len__(self) -> int:
        return int(self._offsets[-1])

    def with_latecomers(self, crowd: Paths, name: str) -> Self:
        """With one more crowd. Everyone else keeps their number and their id."""
        crowds, names = [*self.crowds, crowd], [*self.names, name]
        later = replace(self, active_shares=[*self.active_shares, 1.0])
        return replace(later, crowds=crowds, names=names, _latecomers=self._latecomers + 1)

    @cached_property
    def people_per_user(self) -> Floats:
        """How many people each user stands for, since the rest of a crowd want no data."""
        return np.asarray(1 / np.take(self.active_shares, self.crowd_of_each()))

    def ids(self) -> list[str]:
        """A crowd's own ids. With several crowds, each id follows its crowd's name."""
        planned, ids = len(self.crowds) - self._latecomers, list[str]()
        for name, crowd in zip(self.names[:planned], self.crowds, strict=False):
            prefix = f"{name}-" if planned > 1 else ""
            ids += [f"{prefix}{own_id}" for own_id in crowd.ids.tolist()]
        taken = {own_id.rpartition("-")[0] for own_id in ids} if self._latecomers else set()
        for index, name in enumerate(self.names[planned:], planned):
            prefix = name
            while prefix in taken:
                prefix += str(index)
            taken.add(prefix)
            ids += [f"{prefix}-{own_id}" for own_id in self.crowds[index].ids.tolist()]
        return ids

    def crowd_of_each(self) -> Ints:
        return np.repeat(np.arange(len(self.crowds)), np.diff(self._offsets))

    def at(self, time_s: float) -> Present:
        return self.joined([crowd.at(time_s) for crowd in self.crowds])

    def joined(self, parts: Sequence[Present]) -> Present:
        """Those present in each crowd, as one."""
        if len(parts) == 1:
            return parts[0]
        people = [part.person + offset for part, offset in zip(parts, self._offsets, strict=False)]
        return Present(
            np.concatenate([np.empty(0, np.int64), *people]),
            np.concatenate([np.empty((0, 2)), *(part.xy_m for part in parts)]),
            np.concatenate([np.empty(0), *(part.along_m for part in parts)]),
        )

    def last_waypoint_s(self) -> float:
        return max((float(crowd.time_s.max(initial=0)) for crowd in self.crowds), default=0.0)

    def waypoints_xy_m(self, about: int | None = None) -> Floats:
        """(waypoints, 2): everyone's, whether they want data or not, or `about` so many a crowd."""
        places_m = [np.empty((0, 2))]
        for crowd in self.crowds:
            step = len(crowd.x_m) // about + 1 if about else 1
            x_m, y_m = crowd.x_m[::step], crowd.y_m[::step]
            places_m.append(crowd.course.at(x_m, y_m) if crowd.course else np.c_[x_m, y_m])
        return np.vstack(places_m)
