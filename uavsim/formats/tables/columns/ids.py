"""The column of a table that says who each row is about."""

import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd

from uavsim import limits
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.tables.headings import with_word
from uavsim.formats.tables.table import Labels, ParsedColumns, Table
from uavsim.formats.tables.values.numbers import is_number
from uavsim.units import Bools, Floats, Ints

ONE_PERSON = 'id_column = "" if all rows are one person'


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
    named = table.layout.with_role("id") or table.layout.with_role("name") or with_word(names, "id")
    return [one.index for one in named]


def choose_people(table: Table, cells: ParsedColumns, candidates: list[int]) -> People | None:
    """The people of a table of tracks, or None if no column tells them apart."""
    reading, names = table.reading, table.layout.names
    found = {at: people_of(cells.columns[at], reading) for at in candidates}
    found = {at: people for at, people in found.items() if people.ids}
    surely_ids = bool(reading.options.id_column) or bool(table.layout.with_role("id"))
    numbering = [at for at, people in found.items() if _numbers_rows(people, cells)]
    if numbering and not reading.options.id_column:
        repeating = {at: people for at, people in found.items() if at not in numbering}
        repeating = repeating or _named_people(table, cells)
        found = repeating if repeating or cells.files else found
    if not surely_ids:  # a logger may name a few of its points, or each of them
        found = {at: people for at, people in found.items() if _names_people(people, cells.filled)}
    if not found:
        if candidates and surely_ids and not cells.files:
            name = quoted(names[candidates[0]])
            raise reading.error(f"the column {name} is empty; set id_column, or {ONE_PERSON}")
        return None
    (first, people), *others = found.items()
    if not all(_same_groups(people, other) for _, other in others):
        raise reading.error(
            f"the columns {quoted(*(names[at] for at in found))} could each be the id; "
            f'choose one, as in id_column = "{names[first]}"'
        )
    if others or (numbering and first not in numbering) or not surely_ids:
        reading.note(f"The column {quoted(names[first])} was taken as the id.")
    folded = set(map(_folded, people.ids))
    reading.count(
        len(people.ids) - len(folded),
        "id",
        "Kept {} apart from another that differs only as Ann does from ann, or 7 from 007.",
    )
    return people


def people_of_files(
    people: People | None, files: Labels, time_s: Floats, reading: Reading
) -> People:
    """Each file is a person. With ids, one that two files have at the same time is two people."""
    if people is None:
        return People(files.texts, files.codes)
    rows = pd.DataFrame({"person": people.person, "file": files.codes, "time_s": time_s})
    spans = rows[rows.person >= 0].groupby(["person", "file"]).time_s.agg(["min", "max"])
    spans = spans.sort_values(["person", "min"])
    if not (spans["min"] < spans["max"].groupby("person").shift()).any():
        return people
    reading.note("Files use the same id at the same time, so each file's people were kept apart.")
    keys = np.where(people.person >= 0, people.person * len(files.texts) + files.codes, -1)
    pairs = np.unique(keys[keys >= 0])
    who, file = np.divmod(pairs, len(files.texts))
    ids = [f"{files.texts[at]}/{people.ids[one]}" for at, one in zip(file, who, strict=True)]
    return People(ids, np.where(keys >= 0, np.searchsorted(pairs, keys), -1))


def _named_people(table: Table, cells: ParsedColumns) -> dict[int, People]:
    """The columns of names that tell people apart."""
    named = [one.index for one in table.layout.with_role("name")]
    columns = table.read(dict.fromkeys(named, "label")).columns if named else {}
    found = {at: people_of(column, table.reading) for at, column in columns.items()}
    return {at: people for at, people in found.items() if _names_people(people, cells.filled)}


def _numbers_rows(people: People, cells: ParsedColumns) -> bool:
    """Whether no id comes twice in a file, but for the odd row that was logged twice."""
    named = people.person >= 0
    if cells.files is None:
        return bool(len(people.ids) > 0.98 * np.count_nonzero(named))
    pairs = people.person[named] * len(cells.files.texts) + cells.files.codes[named]
    return len(np.unique(pairs)) > 0.98 * len(pairs)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().removesuffix(".0").rstrip(".").lstrip("0")


def _names_people(people: People, filled: Bools) -> bool:
    named = np.count_nonzero(people.person >= 0)
    return bool(named > filled.sum() / 2 and len(people.ids) < named)


def _same_groups(one: People, other: People) -> bool:
    partner = np.zeros(len(one.ids) + 1, np.int64)
    partner[one.person] = other.person
    return len(one.ids) == len(other.ids) and bool((partner[one.person] == other.person).all())


def unknown_labels(table: Table) -> list[int]:
    """The columns of no known role that hold words or whole numbers."""
    return [
        column
        for column in table.layout.unknown_columns()
        if (cells := table.layout.cells(column))
        and all(cell.isdigit() or not is_number(cell) for cell in cells)
        and table.has_everywhere(column)
    ]
