"""A race course: positions as distance along it and offset to its left."""

import numpy as np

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
        self._start_heading, self._finish_heading = np.exp(1j * np.angle(ends))

    def at(self, along_m: Floats, left_m: Floats | float = 0.0) -> Floats:
        """(places, 2) positions."""
        place = np.interp(along_m, self._along_m, self._line)
        place += left_m * np.interp(along_m, self._along_m, self._left)
        place += self._start_heading * np.minimum(along_m, 0)
        place += self._finish_heading * np.maximum(along_m - self.length_m, 0)
        return np.column_stack([place.real, place.imag])
