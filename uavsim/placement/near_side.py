"""Which side of a long crowd a cell is flown from. Placers know nothing of the way there."""

import numpy as np

from uavsim.placement.problem import Problem, airspace_of, in_allowed_air
from uavsim.radio.cells import Cells, aims_m, changed, hover_points_m
from uavsim.units import Floats


def on_near_side(cells: Cells, problem: Problem, pads_m: Floats) -> Cells:
    """In allowed air, and on the pads' side of a long crowd where either side would do."""
    airspace = airspace_of(problem)
    if airspace is None or airspace.crowded is None or not len(cells):
        return cells
    from uavsim.site.standoff import on_near_side_m

    places_m = hover_points_m(in_allowed_air(cells, problem))
    for row, place_m in enumerate(on_near_side_m(airspace, places_m, aims_m(cells), pads_m)):
        apart_m = np.linalg.norm(np.delete(places_m, row, axis=0) - place_m, axis=1)
        if (apart_m >= problem.fleet.min_separation_m).all():
            places_m[row] = place_m
    x_m, y_m, altitude_m = places_m.T
    return changed(cells, x_m=x_m, y_m=y_m, altitude_m=altitude_m)
