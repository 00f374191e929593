"""The `[[events]]` and `[[failures]]` settings. The events that move people are the crowd's."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from uavsim.crowd.settings import Arrive, Gather, Leave
from uavsim.errors import InputError
from uavsim.scenario.overrides import plain
from uavsim.settings import Count, Event, PositiveOrInf, Seconds, Settings


class Failure(Settings):
    """A UAV lost for good, or a ground station down for a time."""

    time_s: Seconds
    uav: Count | None = None
    ground_station: Count | None = None
    duration_s: PositiveOrInf = math.inf

    def holds_at(self, time_s: float | None) -> bool:
        return time_s is not None and self.time_s <= time_s < self.time_s + self.duration_s

    @model_validator(mode="after")
    def _one_victim(self) -> Self:
        if (self.uav is None) == (self.ground_station is None):
            raise ValueError("needs exactly one of: uav; ground_station")
        if self.uav is not None and self.duration_s != math.inf:
            raise ValueError("a lost UAV does not come back, so it takes no duration_s")
        return self


class Fail(Failure, Event):
    """A failure, as an event."""

    kind: Literal["fail"] = "fail"


class Set(Event):
    """A key of `controller` or `demand` has another value from now on."""

    kind: Literal["set"] = "set"
    key: str
    value: Annotated[Any, AfterValidator(plain)] = None


class Decide(Event):
    """The controller re-places now."""

    kind: Literal["decide"] = "decide"


AnyEvent = Annotated[Arrive | Gather | Leave | Set | Decide | Fail, Field(discriminator="kind")]


def in_order(events: Sequence[AnyEvent]) -> list[tuple[int, AnyEvent]]:
    """Numbered as they are listed, and sorted as they happen."""
    return sorted(enumerate(events), key=lambda numbered: numbered[1].time_s)


def values_set(events: Sequence[AnyEvent], key: str) -> list[Any]:
    return [event.value for event in events if isinstance(event, Set) and event.key == key]


def label_of(event: Event, index: int | None = None) -> str:
    """What a message calls an event. One from a script has no index."""
    what = f"{event.kind} {event.name!r}" if event.name else event.kind
    return what if index is None else f"events.{index} ({what})"


@contextmanager
def blaming(prefix: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{prefix}{error}") from None
