"""Fixes as a reader finds them, before they are sorted and cleaned."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from uavsim.formats.positions import Positions
from uavsim.formats.reading import Reading
from uavsim.formats.tables.columns.ids import People
from uavsim.units import Bools, Floats, Ints


@dataclass(frozen=True)
class Fixes:
    """Row i is `ids[person[i]]` at one time and place. Every value is finite."""

    ids: list[str]
    person: Ints
    time_s: Floats
    x_m: Floats
    y_m: Floats
    always_present: bool = False

    def rows(self, rows: Any) -> "Fixes":
        """Some rows, by a mask or by their numbers."""
        columns = ("person", "time_s", "x_m", "y_m")
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})

    def same_person(self) -> Bools:
        """Whether each row but the last is followed by one of the same person."""
        return np.asarray(self.person[1:] == self.person[:-1])

    def starts(self) -> Ints:
        """In sorted fixes, where each person's rows start, and where the last one's end."""
        return np.flatnonzero(np.concatenate([[True], ~self.same_person(), [True]]))


def usable_rows(
    person: Ints, time_s: Floats, positions: Positions, filled: Bools, reading: Reading, noun: str
) -> Bools:
    """The rows that have a position, a time and an id. Others that are `filled` are counted."""
    needs = {"position": positions.known(), "time": np.isfinite(time_s), "id": person >= 0}
    usable = filled
    for need, met in needs.items():
        reading.count(np.count_nonzero(usable & ~met), noun, f"Skipped {{}} with no {need}.")
        usable = usable & met
        if not usable.any():
            raise reading.error(f"there is no {noun} with {'an' if need == 'id' else 'a'} {need}")
    return usable


def place_fixes(
    people: People, time_s: Floats, positions: Positions, usable: Bools, reading: Reading
) -> Fixes:
    """Put the `usable` rows on the map."""
    person = people.person
    if not usable.all():
        person, time_s = person[usable], time_s[usable]
    return Fixes(people.ids, person, time_s, *positions.rows(usable).to_metres(reading))
