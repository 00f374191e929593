"""The `[radio]` and `[backhaul]` settings."""

from typing import Annotated, Literal

from pydantic import Field

from uavsim.settings import Count, Decibels, Metres, Number, Positive, PositiveOrInf, Settings

_Hertz = Annotated[Number, Field(ge=1e3, le=1e12)]


class RadioSettings(Settings):
    """The links from UAVs and ground stations to users."""

    environment: Literal["suburban", "urban", "dense_urban", "high_rise"] = "urban"
    antenna: Literal["cone", "beam", "omni"] = "cone"
    channels: Annotated[Count, Field(ge=1, le=1000)] = 1
    carrier_hz: _Hertz = 2e9
    bandwidth_hz: _Hertz = 20e6
    noise_dbm_hz: Decibels = -174.0
    uav_power_dbm: Decibels = 20.0
    max_path_loss_db: Annotated[Decibels, Field(gt=0)] = 119.0
    ground_power_dbm: Decibels = 40.0
    ground_model: Literal["power_law", "uma", "umi"] = "power_law"
    ground_exponent: Annotated[Positive, Field(le=10)] = 6.5
    ground_capacity_mbps: PositiveOrInf = float("inf")
    sinr_threshold_db: Annotated[Number, Field(ge=-100, le=100)] = 5.0
    min_rate_mbps: Positive = 1.0
    handover_margin_db: Annotated[Decibels, Field(ge=0)] = 0.0
    scheduler: Literal["equal", "guarantee"] = "equal"
    rate_model: Literal["shannon", "lte"] = "shannon"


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
