"""The `[fleet]` settings."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from uavsim.limits import MAX_UAVS
from uavsim.settings import (
    Count,
    Metres,
    NonNegative,
    Number,
    Place,
    Positive,
    PositiveOrInf,
    Seconds,
    Settings,
    Share,
)

_Altitude = Annotated[Number, Field(gt=0, le=100_000)]
_Speed = Annotated[Number, Field(ge=0.001, le=1e6)]


class PropulsionSettings(Settings):
    """The rotary-wing model of Zeng, Xu and Zhang (2019). The defaults are their 2 kg aircraft."""

    blade_power_w: Positive = 79.856
    induced_power_w: Positive = 88.628
    tip_speed_m_s: _Speed = 120.0
    induced_speed_m_s: _Speed = 4.03
    drag_ratio: NonNegative = 0.6
    air_density_kg_m3: NonNegative = 1.225
    rotor_solidity: NonNegative = 0.05
    rotor_area_m2: NonNegative = 0.503
    weight_n: NonNegative = 20.0


class FleetSettings(Settings):
    """The aircraft, and the depots that they fly from."""

    size: Annotated[Count, Field(le=MAX_UAVS)] = 40
    start: Literal["depot", "on_station"] = "depot"
    speed_m_s: _Speed = 15.0
    climb_m_s: _Speed = 5.0
    min_altitude_m: _Altitude = 20.0
    max_altitude_m: _Altitude = 400.0
    cruise_altitude_m: Annotated[Number, Field(ge=0, le=100_000)] = 0.0
    clearance_m: Annotated[Number, Field(ge=0, le=1000)] = 10.0
    min_separation_m: Metres = 10.0
    avoid_collisions: bool = False
    serve_in_flight: bool = True
    battery_wh: PositiveOrInf = 100.0
    reserve_share: Annotated[Share, Field(lt=1)] = 0.15
    spare_share: Annotated[Share, Field(lt=1)] = 0.2
    swap_s: Seconds = 120.0
    pads: Annotated[Count, Field(ge=1)] = 8
    payload_w: NonNegative = 10.0
    depots: tuple[Place, ...] = ()
    propulsion: PropulsionSettings = PropulsionSettings()

    @model_validator(mode="after")
    def _altitudes_in_order(self) -> Self:
        for key in ("min_altitude_m", "cruise_altitude_m"):
            if getattr(self, key) > self.max_altitude_m:
                raise ValueError(
                    f"fleet.{key} ({getattr(self, key):g}) is above "
                    f"fleet.max_altitude_m ({self.max_altitude_m:g})"
                )
        return self


def plannable(uavs: int, fleet: FleetSettings) -> int:
    """How many of `uavs` a plan may use, once the spares are held back."""
    if math.isinf(fleet.battery_wh):
        return uavs
    return min(uavs, max(1, uavs - round(uavs * fleet.spare_share)))
