"""All of a scenario's users, numbered from 0 across its crowds."""

import numpy as np

from uavsim.crowd.paths import Paths, Present
from uavsim.units import Floats, Ints


class Population:
    def __init__(self, crowds: list[Paths], names: list[str]) -> None:
        self.crowds = crowds
        self._names = names
        self._offsets = np.cumsum([0, *map(len, crowds)])

    def __len__(self) -> int:
        return int(self._offsets[-1])

    def ids(self) -> list[str]:
        """A crowd's own ids. With several crowds, each id follows its crowd's name."""
        prefixes = [f"{name}-" for name in self._names] if len(self.crowds) > 1 else [""]
        return [
            f"{prefix}{own_id}"
            for prefix, crowd in zip(prefixes, self.crowds, strict=False)
            for own_id in crowd.ids.tolist()
        ]

    def crowd_of_each(self) -> Ints:
        return np.repeat(np.arange(len(self.crowds)), np.diff(self._offsets))

    def at(self, time_s: float) -> Present:
        parts = [crowd.at(time_s) for crowd in self.crowds]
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

    def median_xy_m(self) -> Floats:
        """(0, 0) if there is nobody."""
        places_m = self.waypoints_xy_m()
        return np.median(places_m, axis=0) if len(places_m) else np.zeros(2)
