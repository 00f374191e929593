"""The `[radio]`, `[backhaul]`, `[demand]` and `[uplink]` settings."""

import math
from itertools import pairwise
from typing import Annotated, Literal, Protocol, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from uavsim.settings import (
    Count,
    Decibels,
    InputPath,
    Metres,
    NonNegative,
    Number,
    Positive,
    PositiveOrInf,
    Seconds,
    Settings,
    Share,
    TablePath,
)

_Hertz = Annotated[Number, Field(ge=1e3, le=1e12)]
_TimeShare = Annotated[Share, Field(gt=0)]
_NoiseFigure = Annotated[Decibels, Field(ge=0)]
_Offer = Annotated[NonNegative, Field(le=1e9)]


def _all_different(bearings_deg: tuple[float, ...]) -> tuple[float, ...]:
    if len({bearing % 360 for bearing in bearings_deg}) < len(bearings_deg):
        raise ValueError("two sectors have the same bearing, and would jam each other")
    return bearings_deg


Bearings = Annotated[
    tuple[Annotated[Number, Field(ge=-360, le=360)], ...],
    Field(max_length=36),
    AfterValidator(_all_different),
]
Tilt = Annotated[Number, Field(ge=-90, le=90)]
_Tilts = Annotated[
    Annotated[Tilt, Tag("(one)")] | Annotated[tuple[Tilt, ...], Tag("(each)")],
    Discriminator(lambda value: "(each)" if isinstance(value, list | tuple) else "(one)"),
]
_Beamwidth = Annotated[Number, Field(ge=1, le=180)]
_UavBeamwidth = Annotated[
    Annotated[Literal["circle"], Tag("(word)")] | Annotated[_Beamwidth, Tag("(degrees)")],
    Discriminator(lambda value: "(word)" if value == "circle" else "(degrees)"),
    BeforeValidator(lambda value: "circle" if value is None else value),
]
_UserLimit = Annotated[Number, Field(ge=1)]


def _at_most_all_the_time(load: float) -> float:
    if 1 < load < math.inf:
        raise ValueError(
            f"should be at most 1, not {load:g}, since it is a share of a station's time; "
            "inf turns nobody away"
        )
    return load


_MastHeight = Annotated[Number, Field(gt=1.5, le=1000)]  # above the users


class TruckSettings(Settings):
    """The cells on wheels whose places are chosen."""

    height_m: _MastHeight = 20.0
    beams: Annotated[Count, Field(ge=1, le=36)] = 3


class MastSettings(Settings):
    """What a mast may set for itself. None leaves it to `[radio]` and its model."""

    kind: Literal["mast", "truck"] = "mast"
    sectors_deg: Bearings | None = None
    tilt_deg: _Tilts | None = None
    height_m: _MastHeight | None = None
    power_dbm: Decibels | None = None
    beamwidth_deg: _Beamwidth | None = None
    antenna_file: InputPath | None = None
    band: Literal["ground", "uav"] | None = None


class EnvironmentSettings(Settings):
    """The four numbers of Al-Hourani's model."""

    a: Annotated[Positive, Field(le=100)]
    b: Annotated[Positive, Field(le=5)]
    los_db: Decibels
    nlos_db: Decibels

    @model_validator(mode="after")
    def _blocked_loses_more(self) -> Self:
        if self.nlos_db < self.los_db:
            raise ValueError("nlos_db should be at least los_db, since a blocked link loses more")
        return self


_Environment = Annotated[
    Annotated[Literal["suburban", "urban", "dense_urban", "high_rise"], Tag("(name)")]
    | Annotated[EnvironmentSettings, Tag("(numbers)")],
    Discriminator(lambda value: "(numbers)" if isinstance(value, dict | Settings) else "(name)"),
]


class RadioSettings(Settings):
    """The links from UAVs and ground stations to users."""

    environment: _Environment = "urban"
    loss_table: TablePath | None = None
    antenna: Literal["cone", "beam", "omni"] = "cone"
    beamwidth_deg: _UavBeamwidth = "circle"
    side_lobe_dbi: Annotated[Decibels, Field(le=0)] = -10.0
    antenna_file: InputPath | None = None
    pointing_error_deg: Annotated[Number, Field(ge=0, le=45)] = 0.0
    channels: Annotated[Count, Field(ge=1, le=1000)] = 1
    carrier_hz: _Hertz = 2e9
    bandwidth_hz: _Hertz = 20e6
    downlink_share: _TimeShare = 1.0
    shared_band: bool = True
    noise_dbm_hz: Decibels = -174.0
    noise_figure_db: _NoiseFigure = 0.0
    uav_power_dbm: Decibels = 20.0
    max_path_loss_db: Annotated[Decibels, Field(gt=0)] = 119.0
    ground_power_dbm: Decibels = 40.0
    ground_model: Literal["power_law", "uma", "umi"] = "power_law"
    ground_exponent: Annotated[Positive, Field(le=10)] = 6.5
    ground_capacity_mbps: PositiveOrInf = float("inf")
    sectors_deg: Bearings = ()
    tilt_deg: Tilt = 6.0
    line_of_sight: Literal["mean", "random", "site"] = "mean"
    shadowing: bool = False
    clear_shadowing_db: Annotated[Decibels, Field(ge=0, le=30)] = 2.0
    body_loss_db: Annotated[Decibels, Field(ge=0)] = 0.0
    crowd_loss: bool = False
    sinr_threshold_db: Annotated[Number, Field(ge=-100, le=100)] = 5.0
    min_rate_mbps: Positive = 1.0
    handover_margin_db: Annotated[Decibels, Field(ge=0)] = 0.0
    scheduler: Literal["equal", "guarantee"] = "equal"
    rate_model: Literal["shannon", "lte"] = "shannon"
    interference: Literal["full", "load"] = "full"
    max_load: Annotated[PositiveOrInf, AfterValidator(_at_most_all_the_time)] = math.inf
    uav_max_users: _UserLimit = math.inf
    ground_max_users: _UserLimit = math.inf


class BackhaulSettings(Settings):
    """The mmWave links that feed the UAVs."""

    max_hops: Annotated[Count, Field(ge=1, le=1_000_000)] = 1
    carrier_hz: _Hertz = 28e9
    bandwidth_hz: _Hertz = 20e6
    power_dbm: Decibels = 30.0
    antenna_gain_db: Decibels = 30.0
    snr_threshold_db: Decibels = 30.0
    station_height_m: Metres = 25.0
    links_per_station: Annotated[Count, Field(le=1_000_000)] = 100


class DemandPoint(Settings):
    """A point on the demand's profile, which runs straight between points."""

    time_s: Seconds
    factor: _Offer


class DemandSettings(Settings):
    """What each user asks of the network."""

    model: Literal["full_buffer", "flows"] = "full_buffer"
    down_mbps: _Offer = 0.04
    up_mbps: _Offer = 0.01
    profile: tuple[DemandPoint, ...] = ()

    @model_validator(mode="after")
    def _times_rise(self) -> Self:
        for one, later in pairwise(self.profile):
            if one.time_s >= later.time_s:
                order = f"{later.time_s:g} follows {one.time_s:g}"
                raise ValueError(f"demand.profile: its times must rise, but {order}")
        return self

    @property
    def has_uplink(self) -> bool:
        return self.model == "flows" and self.up_mbps > 0


class UplinkSettings(Settings):
    """The links from users to their stations."""

    share: _TimeShare = 0.23
    max_power_dbm: Decibels = 23.0
    p0_dbm: Decibels = -85.0
    alpha: Share = 0.8
    noise_figure_db: _NoiseFigure = 5.0
    min_rate_mbps: Positive = 0.5
    grants: Literal["whole_band", "narrow"] = "whole_band"


class NetworkSettings(Protocol):
    """The parts of a scenario that make a network, besides its masts."""

    seed: int
    radio: RadioSettings
    backhaul: BackhaulSettings
    demand: DemandSettings
    uplink: UplinkSettings
