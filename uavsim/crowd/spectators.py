"""The `spectators` crowd. Each has come to see one runner go by."""

import numpy as np

from uavsim.crowd.paths import Paths
from uavsim.crowd.settings import SpectatorsCrowd
from uavsim.errors import InputError
from uavsim.geometry.course import Course
from uavsim.units import Floats, Ints

_KERB_M = (8.0, 20.0)  # how far from the centre line people stand
_APPROACH_M = 100.0
_APPROACH_S = 90.0


def spectator_paths(
    crowd: SpectatorsCrowd, runners: Paths, course: Course, rng: np.random.Generator
) -> Paths:
    places_m = np.linspace(course.length_m, 0, crowd.places)
    if crowd.places_m is not None:
        places_m = np.array(crowd.places_m)
    if places_m.max() > course.length_m:
        raise InputError(
            f"places_m has {places_m.max():,.0f}, but the course is {course.length_m:,.0f} m long"
        )
    people = crowd.people if len(runners) else 0
    along_m = rng.normal(rng.choice(places_m, people), crowd.spread_m)
    runner = rng.integers(max(len(runners), 1), size=people)
    seen_s = _reaches_s(runners, runner, along_m.clip(0, course.length_m))
    stay_s = crowd.stay_s * rng.uniform(0.5, 1.5, people)
    come_s = seen_s - stay_s * rng.random(people)
    time_s = [come_s - _APPROACH_S, come_s, come_s + stay_s, come_s + stay_s + _APPROACH_S]
    side = rng.choice([-1.0, 1.0], (people, 1))
    away_m = rng.uniform(*_KERB_M, (people, 1)) + np.array([_APPROACH_M, 0, 0, _APPROACH_M])
    return Paths.from_grid(np.column_stack(time_s), along_m[:, None], side * away_m, course)


def _reaches_s(runners: Paths, runner: Ints, along_m: Floats) -> Floats:
    """When each of these runners gets that far, or as far as they ever get."""
    row, last = runners.first[runner] + 1, runners.end[runner] - 1
    while (short := (runners.x_m[row] < along_m) & (row < last)).any():
        row += short
    leg_m = np.maximum(runners.x_m[row] - runners.x_m[row - 1], 1e-9)
    left = ((runners.x_m[row] - along_m) / leg_m).clip(0, 1)
    time_s: Floats = (1 - left) * runners.time_s[row] + left * runners.time_s[row - 1]
    return time_s
