"""The `Scenario` class, and the few settings that belong to no lower part."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    Discriminator,
    Field,
    PrivateAttr,
    Tag,
    model_validator,
)
from pydantic.functional_validators import ModelWrapValidatorHandler

from uavsim import limits
from uavsim.crowd.settings import CrowdSettings
from uavsim.fleet.settings import FleetSettings
from uavsim.formats.settings import TableOptions
from uavsim.frames import in_memory
from uavsim.limits import check_limit
from uavsim.placement.settings import ControllerSettings
from uavsim.radio.masts import bearings_deg
from uavsim.radio.settings import (
    BackhaulSettings,
    DemandSettings,
    MastSettings,
    RadioSettings,
    TruckSettings,
    UplinkSettings,
)
from uavsim.scenario import profile as profiles
from uavsim.scenario.events import AnyEvent, Fail, Failure
from uavsim.settings import (
    Count,
    Latitude,
    Longitude,
    Memo,
    NonNegative,
    Number,
    Place,
    Positive,
    Seconds,
    Settings,
    TablePath,
    map_inputs,
)
from uavsim.site.settings import SiteSettings
from uavsim.site.zones import ZoneSettings


def _as_texts(wanted: Any) -> Any:
    """A cell is text, though TOML reads 800 as a number. One value stands for a list of one."""
    values = wanted if isinstance(wanted, list | tuple) else [wanted]
    return [str(value) if isinstance(value, int | float) else value for value in values]


_Wanted = Annotated[tuple[str, ...], Field(min_length=1), BeforeValidator(_as_texts)]


class GroundStation(Place, MastSettings, TableOptions):
    """One station, every site in a table, or stations spaced along the course."""

    path: TablePath | None = None
    where: dict[str, _Wanted] | None = None
    within_m: Positive | None = None
    spacing_m: Positive | None = None

    @model_validator(mode="after")
    def _filters_a_table(self) -> Self:
        for key in ("where", "within_m"):
            if getattr(self, key) is not None and self.path is None:
                raise ValueError(f"{key} chooses among the sites of a table, so it needs path")
        return self

    def _ways_given(self) -> dict[str, bool]:
        many = {"path": self.path is not None, "spacing_m": self.spacing_m is not None}
        return super()._ways_given() | many


class Origin(Settings):
    """The place on Earth that is x = 0, y = 0."""

    lat: Latitude
    lon: Longitude
    height_m: Annotated[Number, Field(ge=-1_000, le=10_000)] = 0.0  # of the ground, above WGS 84


class CostSettings(Settings):
    """The price of one unit at this event, in any currency, for a sizing to compare."""

    free: NonNegative | None = None
    tethered: NonNegative | None = None
    truck: NonNegative | None = None


class OutputSettings(Settings):
    """What a run records beyond the usual files."""

    links: bool = False


_Course = Annotated[
    Annotated[TablePath, Tag("(file)")] | Annotated[tuple[Place, ...], Tag("(points)")],
    Discriminator(lambda value: "(points)" if isinstance(value, list | tuple) else "(file)"),
]


class Scenario(Settings):
    """Every setting of a run. It is frozen: `load_scenario(scenario, overrides)` varies it."""

    name: str = "scenario"
    profile: Literal["paper", "realistic", "field"] = "paper"
    seed: Annotated[Count, Field(lt=2**63)] = 1
    duration_s: Seconds | None = None
    sample_interval_s: Annotated[Positive, Field(ge=1e-6)] = 5.0
    course: _Course | None = None
    origin: Origin | None = None
    site: SiteSettings | None = None
    zones: tuple[ZoneSettings, ...] = ()
    ground_stations: tuple[GroundStation, ...] = ()
    crowds: tuple[CrowdSettings, ...] = ()
    radio: RadioSettings = RadioSettings()
    backhaul: BackhaulSettings = BackhaulSettings()
    demand: DemandSettings = DemandSettings()
    uplink: UplinkSettings = UplinkSettings()
    fleet: FleetSettings = FleetSettings()
    truck: TruckSettings = TruckSettings()
    costs: CostSettings = CostSettings()
    controller: ControllerSettings = ControllerSettings()
    failures: tuple[Failure, ...] = ()
    events: tuple[AnyEvent, ...] = ()
    output: OutputSettings = OutputSettings()
    _memo: Memo = PrivateAttr(default_factory=Memo)

    @model_validator(mode="wrap")
    @classmethod
    def _with_profile(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """The profile's values are validated with the rest, but still count as never set."""
        if not isinstance(given, Mapping):
            return validate(given)
        tables = {name: _own_keys(given[name]) for name in profiles.TABLES if name in given}
        given = map_inputs(cls, {**given, **tables}, in_memory)  # names each DataFrame by its key
        supplied = profiles.supplied(given)
        scenario = validate(
            given | {name: {**given.get(name, {}), **supplied[name]} for name in supplied}
        )
        for name, values in supplied.items():
            getattr(scenario, name).model_fields_set.difference_update(values)
        return scenario

    @model_validator(mode="after")
    def _time_is_shared(self) -> Self:
        down, up = self.radio.downlink_share, self.uplink.share
        if self.demand.has_uplink and down + up > 1 + 1e-9:
            raise ValueError(
                f"radio.downlink_share ({down:g}) and uplink.share ({up:g}) come to more than 1; "
                f"set radio.downlink_share to {1 - up:g} or less, or demand.up_mbps to 0"
            )
        return self

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.radio.line_of_sight == "site" and self.site is None:
            raise ValueError('radio.line_of_sight is "site", which needs a map in site.path')
        kinds = [crowd.kind for crowd in self.crowds]
        for index, kind in enumerate(kinds):
            if kind in ("race", "spectators") and self.course is None:
                raise ValueError(f"crowds.{index} is of kind {kind!r}, which needs the key course")
            if kind == "spectators" and "race" not in kinds:
                raise ValueError(f"crowds.{index}: spectators need a crowd of kind 'race' to watch")
        for index, crowd in enumerate(self.crowds):
            if crowd.kind == "venue" and crowd.leave_s is None and self.duration_s is None:
                raise ValueError(f"crowds.{index} never leaves: set its leave_s, or duration_s")
            if crowd.kind == "venue" and self.site is None:
                try:
                    crowd.check_fence()
                except ValueError as error:
                    raise ValueError(f"crowds.{index}: {error}") from None
        for index, station in enumerate(self.ground_stations):
            sectors = len(bearings_deg(station, self.radio))
            if isinstance(station.tilt_deg, tuple) and len(station.tilt_deg) != max(sectors, 1):
                raise ValueError(
                    f"ground_stations.{index}.tilt_deg has {len(station.tilt_deg)} in its list, "
                    f"but the mast has {sectors} sectors"
                )
            if station.spacing_m is not None and self.course is None:
                raise ValueError(f"ground_stations.{index}.spacing_m needs the key course")
        for index, failure in enumerate(self.failures):
            if failure.uav is not None and failure.uav >= self.fleet.size:
                raise ValueError(
                    f"failures.{index}.uav is {failure.uav}, but fleet.size is {self.fleet.size} "
                    "and UAVs count from 0"
                )
        return self

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        duration_s, controller = self.duration_s or 0, self.controller
        samples = duration_s / self.sample_interval_s
        check_limit(samples, limits.MAX_SAMPLES, "samples", "duration_s / sample_interval_s")
        key = "interval_s" if controller.trigger == "periodic" else "check_interval_s"
        decisions = duration_s / getattr(controller, key)
        check_limit(decisions, limits.MAX_SAMPLES, "decisions", f"duration_s / controller.{key}")
        product = "fleet.size * duration_s / sample_interval_s"
        check_limit(samples * self.fleet.size, limits.MAX_UAV_SAMPLES, "UAV samples", product)
        people = sum(getattr(crowd, "people", 0) for crowd in self.crowds)
        check_limit(people, limits.MAX_PEOPLE, "people", "crowds")
        return self

    def all_failures(self) -> list[Failure]:
        """`failures`, and the events of kind `fail`."""
        return [*self.failures, *(event for event in self.events if isinstance(event, Fail))]

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """As pydantic's, but the copy is validated."""
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        fields |= {name: profiles.chosen(fields[name]) for name in profiles.TABLES}
        return self.model_validate(fields | dict(update or {}))


def _own_keys(table: Any) -> Any:
    """A table taken from another scenario keeps what that one's profile gave it."""
    if not isinstance(table, BaseModel):
        return table
    fields = type(table).model_fields
    return profiles.chosen(table) | {
        key: value for key, value in table if value != fields[key].default
    }
