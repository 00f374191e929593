"""No UAVs: the ground stations alone."""

from uavsim.placement.problem import Problem
from uavsim.radio.cells import Cells


def place(problem: Problem) -> Cells:
    return Cells()
