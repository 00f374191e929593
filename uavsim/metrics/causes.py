"""Why a run can fall short of its plans. Reports read this without loading the radio."""

from enum import StrEnum, auto


class Cause(StrEnum):
    NO_PLAN = auto()
    OBSERVATION = auto()
    PROPAGATION = auto()
    MOVEMENT = auto()
    ARRIVALS = auto()
    DEMAND = auto()
    STATION_FAILURE = auto()
    UAV_FAILURE = auto()
    BATTERIES = auto()
    FLIGHT = auto()
    POINTING = auto()
    HANDOVER = auto()
    WEAK_GROUND_STATION = auto()
