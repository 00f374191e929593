"""Why a run can fall short of its plans."""

from enum import Enum


class Cause(Enum):
    """A summary gives the name in lower case, and its note gives the value as the reason."""

    NO_PLAN = "people were there before any plan was made for them"
    OBSERVATION = "people were not where the controller saw them"
    PROPAGATION = "blockage and shadowing were not as the plans had drawn them"
    MOVEMENT = "people walked out of the circles that were planned for them"
    ARRIVALS = "people arrived after the last placement"
    DEMAND = "the demand rose after the last placement"
    STATION_FAILURE = "a ground station failed after the last placement"
    UAV_FAILURE = "UAVs were lost, and not replaced until the next placement"
    BATTERIES = "UAVs had to leave for a fresh battery before a relief came"
    FLIGHT = "UAVs were still flying to their hover points"
    POINTING = "beams pointed off their aims"
    HANDOVER = "the handover margin held users on crowded or weak stations"
