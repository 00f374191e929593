"""A race course: positions as distance along it and offset to its left."""

import numpy as np

from uavsim.compiled import compiled
from uavsim.units import Floats

_HEADING_OVER_M = 50.0


class Course:
    """A polyline through (points, 2). Beyond either end it runs straight on."""

    def __init__(self, xy_m: Floats) -> None:
        step_m = np.hypot(*np.diff(xy_m, axis=0).T)
        self.xy_m: Floats = xy_m[np.append(True, step_m > 0)]
        self._along_m = np.append(0.0, np.cumsum(step_m[step_m > 0]))
        self.length_m = float(self._along_m[-1])
        self._line = self.xy_m[:, 0] + 1j * self.xy_m[:, 1]
        heading = np.diff(self._line) / step_m[step_m > 0]
        # Blending the headings at each corner lets someone off the centre line round it smoothly.
        self._left = 1j * (np.append(heading[0], heading) + np.append(heading, heading[-1])) / 2
        near_m = min(_HEADING_OVER_M, self.length_m / 4)
        inside = np.interp([near_m, self.length_m - near_m], self._along_m, self._line)
        ends = np.array([inside[0] - self._line[0], self._line[-1] - inside[1]])
        self._headings = np.exp(1j * np.angle(ends))  # at the start and at the finish

    def at(self, along_m: Floats, left_m: Floats | float = 0.0) -> Floats:
        """(places, 2) positions."""
        along_m, left_m = np.array(along_m, float), np.full(len(along_m), left_m, float)
        return _places_m(along_m, left_m, self._along_m, self._line, self._left, self._headings)


@compiled
def _places_m(
    along_m: Floats, left_m: Floats, at_m: Floats, line: Floats, left: Floats, headings: Floats
) -> Floats:
    """The line and its left are complex numbers, x + iy, at each of the distances `at_m`."""
    xy_m, length_m = np.empty((len(along_m), 2)), at_m[-1]
    for i in range(len(along_m)):
        inside_m = min(max(along_m[i], 0.0), length_m)
        corner = np.searchsorted(at_m, inside_m, "right") - 1
        place, side = line[corner], left[corner]
        if corner + 1 < len(at_m):
            per_m, past_m = 1 / (at_m[corner + 1] - at_m[corner]), inside_m - at_m[corner]
            place += (line[corner + 1] - place) * per_m * past_m
            side += (left[corner + 1] - side) * per_m * past_m
        place += left_m[i] * side
        place += headings[int(along_m[i] > 0)] * (along_m[i] - inside_m)
        xy_m[i, 0], xy_m[i, 1] = place.real, place.imag
    return xy_m
