"""The `[controller]` settings."""

from typing import Annotated, Literal

from pydantic import Field

from uavsim.limits import MAX_UAVS
from uavsim.settings import (
    Count,
    Metres,
    NonNegative,
    Positive,
    PositiveOrInf,
    Seconds,
    Settings,
    Share,
)


class ControllerSettings(Settings):
    """Who places the fleet, to what end, and when."""

    placer: str = "ddp"
    target_share: Share = 0.9
    uavs: Annotated[Count, Field(le=MAX_UAVS)] | None = None
    warm_start: bool = True
    radius_m: Annotated[Metres, Field(gt=0)] | None = None
    margin_m: Metres = 0.0
    search_effort: Annotated[Positive, Field(le=10_000)] = 1.0
    search_share_per_km: NonNegative = 0.014
    trigger: Literal["periodic", "degradation"] = "periodic"
    interval_s: PositiveOrInf = 60.0
    first_placement_s: Seconds = 0.0
    degradation_share: Annotated[Share, Field(gt=0)] = 0.1
    check_interval_s: Annotated[Seconds, Field(gt=0)] = 5.0
    min_gap_s: Seconds = 30.0
    latency_s: Seconds = 0.0
    position_error_m: Metres = 0.0
