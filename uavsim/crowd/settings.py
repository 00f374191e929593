"""The `[[crowds]]` settings, one class a kind, and the `[[events]]` that move people."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from uavsim.errors import suggestion
from uavsim.formats.settings import TrackOptions
from uavsim.limits import MAX_PEOPLE
from uavsim.settings import (
    Count,
    Event,
    Metres,
    NonNegative,
    Number,
    Place,
    Seconds,
    Settings,
    Share,
    TablePath,
    Xy,
)

_People = Annotated[Count, Field(le=MAX_PEOPLE)]
_Rate = Annotated[Number, Field(ge=0.001, le=1e6)]


class _Crowd(Settings):
    name: str | None = None
    active_share: Share = 1.0

    @property
    def cues_s(self) -> list[float]:
        """When each act of its programme begins, or each wave starts, in order."""
        return []


class _FencedCrowd(_Crowd):
    width_m: Metres = 1200.0
    height_m: Metres = 1200.0

    def _check_inside(self, x_m: float, y_m: float, what: str) -> None:
        if not (0 <= x_m <= self.width_m and 0 <= y_m <= self.height_m):
            raise ValueError(f"{what} is at ({x_m:g}, {y_m:g}), outside width_m and height_m")


class HotspotsCrowd(_FencedCrowd):
    """A still crowd: some spread evenly over a rectangle, and the rest round hot spots."""

    kind: Literal["hotspots"] = "hotspots"
    people: _People = 1100
    spots_m: Annotated[tuple[Xy, ...], Field(min_length=1)] = (
        (0.0, 400.0),
        (500.0, 500.0),
        (500.0, 100.0),
        (820.0, 200.0),
    )
    spread_m: Metres = 50.0
    uniform_share: Share = 0.5

    @model_validator(mode="after")
    def _spots_inside(self) -> Self:
        for x_m, y_m in self.spots_m if self.uniform_share < 1 else ():
            self._check_inside(x_m, y_m, "one of spots_m")
        return self


class Area(Place):
    """A stage, a row of stalls, or any other place where people stand."""

    name: str
    spread_m: Metres = 50.0


class Arrivals(Settings):
    """A point on the arrival curve. The rate runs straight between points."""

    time_s: Seconds
    weight: NonNegative


class Act(Settings):
    """A part of the programme. `draw` weighs the areas, by name, until the next part."""

    time_s: Seconds
    name: str = ""
    draw: dict[str, NonNegative]


class VenueCrowd(_FencedCrowd):
    """People who queue at gates, follow a programme from area to area, and leave."""

    kind: Literal["venue"] = "venue"
    people: _People = 1000
    gates: Annotated[tuple[Place, ...], Field(min_length=1)] | None = None
    gates_m: tuple[Xy, ...] = ()
    areas: Annotated[tuple[Area, ...], Field(min_length=1)]
    programme: Annotated[tuple[Act, ...], Field(min_length=1)]
    queue_share: Share = 0.15
    queue_spread_m: Metres = 30.0
    arrivals: tuple[Arrivals, ...] = (Arrivals(time_s=0, weight=1), Arrivals(time_s=1800, weight=0))
    doors_open_s: Seconds = 0.0
    gate_people_per_s: _Rate = 0.5
    walk_m_s: _Rate = 1.2
    stay_s: Annotated[Seconds, Field(ge=1)] = 1500.0
    reaction_s: Seconds = 240.0
    leave_s: Seconds | None = None
    leave_spread_s: Seconds = 600.0

    def places(self) -> list[Place]:
        """The areas, and then the gates."""
        return [*self.areas, *self.gate_places()]

    def gate_places(self) -> list[Place]:
        return list(self.gates or map(Place.model_validate, self.gates_m))

    def has_degrees(self) -> bool:
        return any(place.lat is not None for place in self.places())

    def check_fence(self) -> None:
        """For a venue that is not on a site. Degrees leave the rectangle no corner to go by."""
        for place in () if self.has_degrees() else self.places():
            self._check_inside(place.x_m or 0.0, place.y_m or 0.0, "a gate or an area")

    @property
    def cues_s(self) -> list[float]:
        return [act.time_s for act in self.programme]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key in ("arrivals", "programme"):
            if any(one.time_s >= later.time_s for one, later in pairwise(getattr(self, key))):
                raise ValueError(f"the times in {key} must rise")
        arriving = len(self.arrivals) > 1 and any(point.weight for point in self.arrivals)
        if self.queue_share < 1 and not arriving:
            raise ValueError("arrivals needs two or more points, and a weight above 0")
        names = [area.name for area in self.areas]
        if not (self.gates or self.gates_m):
            raise ValueError("needs gates, a list of places, or gates_m")
        if len(set(names)) < len(names):
            raise ValueError("two areas have the same name")
        for index, act in enumerate(self.programme):
            for name in sorted(act.draw.keys() - set(names)):
                hint = suggestion(name, names)
                raise ValueError(f"programme.{index}.draw names {name!r}, which is no area{hint}")
            if not any(act.draw.values()):
                raise ValueError(f"programme.{index}.draw needs a weight above 0")
        return self


class TraceCrowd(_Crowd, TrackOptions):
    """People who follow the tracks in a file."""

    kind: Literal["trace"] = "trace"
    path: TablePath


class RaceCrowd(_Crowd):
    """Runners on the scenario's course: generated, or replayed from their split times."""

    kind: Literal["race"] = "race"
    people: _People = 30_000
    splits: TablePath | None = None
    median_marathon_s: Annotated[Seconds, Field(ge=1)] = 13_946.0
    start_s: Seconds = 900.0
    waves: Annotated[Count, Field(ge=1, le=10_000)] = 4
    wave_gap_s: Seconds = 1200.0
    start_people_per_s: _Rate = 15.0
    gather_s: Seconds = 1800.0
    road_width_m: Annotated[Metres, Field(ge=0.1)] = 12.0
    finish_wait_s: Seconds = 900.0

    @property
    def cues_s(self) -> list[float]:
        return [self.start_s + wave * self.wave_gap_s for wave in range(self.waves)]


class SpectatorsCrowd(_Crowd):
    """People who gather beside the course as the field of the scenario's race comes through."""

    kind: Literal["spectators"] = "spectators"
    people: _People = 5000
    places: Annotated[Count, Field(ge=1, le=10_000)] = 8
    places_m: Annotated[tuple[Metres, ...], Field(min_length=1)] | None = None
    spread_m: Metres = 80.0
    stay_s: Seconds = 2400.0


CrowdSettings = Annotated[
    HotspotsCrowd | VenueCrowd | TraceCrowd | RaceCrowd | SpectatorsCrowd,
    Field(discriminator="kind"),
]


def names_of(crowds: Sequence[CrowdSettings]) -> list[str]:
    """Each crowd's name, or else its kind. If two are alike, all get their number too."""
    names = [crowd.name or crowd.kind for crowd in crowds]
    if len(set(names)) < len(names):
        return [f"{name}{index}" for index, name in enumerate(names)]
    return names


_NumberOrName = Annotated[
    Annotated[Count, Tag("(number)")] | Annotated[str, Tag("(name)")],
    Discriminator(lambda value: "(name)" if isinstance(value, str) else "(number)"),
]


class _Move(Event):
    within_s: Seconds = 60.0


class _Visit(_Move):
    to: Place
    spread_m: Metres = 30.0
    stay_s: Seconds = 900.0


class _Call(_Move):
    crowd: _NumberOrName | None = None
    share: Share = 1.0


class Arrive(_Visit):
    """A new crowd appears at one place, walks to another, stays, and leaves as it came."""

    kind: Literal["arrive"] = "arrive"
    people: _People
    at: Place

    @property
    def crowd_name(self) -> str:
        return self.name or self.kind


class Gather(_Call, _Visit):
    """Some of those present walk to a place, stay, walk back and carry on."""

    kind: Literal["gather"] = "gather"


class Leave(_Call):
    """Some of those present walk to the nearest exit, and are gone."""

    kind: Literal["leave"] = "leave"
    exits: Annotated[tuple[Place, ...], Field(min_length=1)] | None = None
