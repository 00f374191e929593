"""The column of a table that says who each row is about."""

import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd

from uavsim import limits
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.tables.headings import with_role
from uavsim.formats.tables.table import Cells, Labels, Table
from uavsim.formats.tables.values.numbers import is_number
from uavsim.units import Bools, Floats, Ints

_APART_M = 50.0  # further than a receiver's error, between two fixes at one time
_ONE_PERSON = 'id_column = "" if all rows are one person'


@dataclass(frozen=True)
class People:
    """Row i is about `ids[person[i]]`, or about nobody where `person[i]` is -1."""

    ids: list[str]
    person: Ints


def people_of(labels: Labels, reading: Reading) -> People:
    """Ids stay text, so 007 is not 7. Only their outer spaces and Unicode form are evened out."""
    reading.check_limit(sum(map(bool, labels.texts)), limits.MAX_PEOPLE, "people")
    tidy = [unicodedata.normalize("NFC", text).strip() or None for text in labels.texts]
    if tidy == labels.texts:
        return People(labels.texts, labels.codes)
    codes, ids = pd.factorize(np.array(tidy, dtype=object))
    return People(ids.tolist(), codes[labels.codes])


def id_candidates(table: Table) -> list[int]:
    """The columns that may be the id: the one that is set, those named like one, or else names."""
    names, id_column = table.layout.names, table.reading.options.id_column
    if id_column == "":
        return []
    if id_column is not None:
        for fold in (str, str.casefold):
            if found := [at for at, name in enumerate(names) if fold(name) == fold(id_column)]:
                return found[:1]
        raise table.reading.error(f"id_column = {quoted(id_column)} is not one of {quoted(*names)}")
    headings = table.layout.headings
    return [one.index for one in with_role(headings, "id") or with_role(headings, "name")]


def choose_people(table: Table, cells: Cells, candidates: list[int]) -> People | None:
    """The people of a table of tracks, or None if no column tells them apart."""
    reading, names = table.reading, table.layout.names
    found = {at: people_of(cells.columns[at], reading) for at in candidates}
    found = {at: people for at, people in found.items() if people.ids}
    surely_ids = bool(reading.options.id_column) or bool(with_role(table.layout.headings, "id"))
    if not surely_ids:  # a logger may name a few of its points, or each of them
        found = {at: people for at, people in found.items() if _names_people(people, cells.filled)}
    if not found:
        if candidates and surely_ids:
            name = quoted(names[candidates[0]])
            raise reading.error(f"the column {name} is empty; set id_column, or {_ONE_PERSON}")
        return None
    (first, people), *others = found.items()
    if not all(_same_groups(people, other) for _, other in others):
        raise reading.error(
            f"the columns {quoted(*(names[at] for at in found))} could each be the id; "
            f'choose one, as in id_column = "{names[first]}"'
        )
    if others or not surely_ids:
        reading.note(f"The column {quoted(names[first])} was taken as the id.")
    folded = set(map(_folded, people.ids))
    reading.count(
        len(people.ids) - len(folded),
        "id",
        "Kept {} apart from another that differs only as Ann does from ann, or 7 from 007.",
    )
    return people


def check_rows_are_not_numbered(people: People, reading: Reading) -> None:
    if len(people.ids) > 2 and len(people.ids) == np.count_nonzero(people.person >= 0):
        raise reading.error(
            "every row has an id of its own, so nobody has a track; "
            f"set id_column to the column that tells people apart, or {_ONE_PERSON}"
        )


def check_one_person(table: Table, rows: Bools, time_s: Floats, x_m: Floats, y_m: Floats) -> None:
    """Refuse a table with no id column whose `rows` are plainly those of several people."""
    order = np.argsort(time_s, kind="stable")
    xy_m = (x_m + 1j * y_m)[order]
    steps_m = abs(np.diff(xy_m))
    columns = _unknown_labels(table)
    cells = table.read(dict.fromkeys(columns, "label")).columns if columns else {}
    for column, labels in cells.items():
        person = labels.codes[rows][order]
        grouped = np.argsort(person, kind="stable")
        own = np.diff(person[grouped]) == 0
        # Taken as one person, several people make a zigzag that their own paths do not have.
        if (
            own.sum() >= len(person) / 2
            and abs(np.diff(xy_m[grouped]))[own].sum() < steps_m.sum() / 2
        ):
            name = table.layout.names[column]
            raise table.reading.error(
                f"no column is named as an id, but {quoted(name)} seems to tell people apart; "
                f'set id_column = "{name}", or {_ONE_PERSON}'
            )
    clashes = np.count_nonzero((np.diff(time_s[order]) == 0) & (steps_m > _APART_M))
    if clashes > len(time_s) / 10 and np.ptp(time_s) > 0:
        raise table.reading.error(
            "rows with the same time are far apart, and no column is named as an id; "
            f"add one, or set id_column to its name, or {_ONE_PERSON}"
        )
    hint = f"; if {quoted(table.layout.names[columns[0]])} is one, set id_column" if columns else ""
    table.reading.note(f"No column is named as an id, so all rows are one person{hint}.")


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().removesuffix(".0").rstrip(".").lstrip("0")


def _names_people(people: People, filled: Bools) -> bool:
    named = np.count_nonzero(people.person >= 0)
    return bool(named > filled.sum() / 2 and len(people.ids) < named)


def _same_groups(one: People, other: People) -> bool:
    partner = np.zeros(len(one.ids) + 1, np.int64)
    partner[one.person] = other.person
    return len(one.ids) == len(other.ids) and bool((partner[one.person] == other.person).all())


def _unknown_labels(table: Table) -> list[int]:
    """The columns of no known role that hold words or whole numbers."""
    known = {heading.index for heading in table.layout.headings}
    return [
        column
        for column in range(len(table.layout.names))
        if column not in known
        and table.layout.names[column] != "-"
        and (cells := table.layout.cells(column))
        and all(cell.isdigit() or not is_number(cell) for cell in cells)
    ]
