"""A table of masts: the rows that are wanted, their antennas, and a note of the other columns."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from uavsim.formats.places.points import point_reading, shapes_points, table_points
from uavsim.formats.positions import METRES_PER
from uavsim.formats.reading import quoted
from uavsim.formats.settings import TableOptions
from uavsim.formats.shapes import SHAPE_PARSERS
from uavsim.formats.tables.columns.place import PlaceColumns
from uavsim.formats.tables.headings import SITE_COLUMNS, unit_named, words_of
from uavsim.formats.tables.opening import open_positions, waypoint_table
from uavsim.formats.tables.table import Kind, Labels, Table
from uavsim.formats.tables.values.numbers import is_blank, parse_numbers, plain
from uavsim.formats.types import Sites
from uavsim.geometry.projection import MapFrame
from uavsim.units import Bools, Floats


class _Quantity(NamedTuple):
    """What a column under another name than ours may hold."""

    word: str  # a pattern
    units: Mapping[str, Callable[[Floats], Floats]]  # each converts to our unit
    usual_unit: str | None  # of a column that names none
    meaning: str
    sound: tuple[float, float]  # registers write "not known" as a number outside this


_ANGLE = {"degrees": np.array}
_LENGTH = {unit: partial(np.multiply, size_m) for unit, size_m in METRES_PER.items()}
_POWER: dict[str, Callable[[Floats], Floats]] = {
    "dBm": np.array,
    "dBW": lambda power_dbw: power_dbw + 30,
    "W": lambda power_w: 10 * np.log10(power_w) + 30,
}
_QUANTITIES = {
    "bearing_deg": _Quantity(
        "bearing|az|azimuth?|orientation", _ANGLE, "degrees", "clockwise from north", (-360, 360)
    ),
    "tilt_deg": _Quantity("(down)?tilt", _ANGLE, "degrees", "below the horizon", (-90, 90)),
    "mast_height_m": _Quantity("height", _LENGTH, "m", "above the ground", (1.6, 1000)),
    "power_dbm": _Quantity("(tx)?power", _POWER, None, "into the antenna", (1, 90)),
}
# Any other word may change the meaning, as in "height above sea level" or "electrical tilt".
_FILLERS = {"antenna", "ant", "mast", "tower", "sector", "cell", "tx", "down", "total", "agl", "in"}
_UNIT_AFTER = re.compile(r"(?<=\d) ?(°|[^\W\d_]+)$")
_OPERATOR = re.compile(r"(?ai)\w*operat\w*|net|mn[co]")  # only to choose an example
_FEW_VALUES = 12
_MOST_NAMED = 100


def read_sites(
    path: Path,
    options: TableOptions,
    frame: MapFrame,
    where: Mapping[str, Sequence[str]] | None = None,
) -> Sites:
    """As `read_points`, with each row's antenna. `where` has the values wanted in some columns."""
    reading, where = point_reading(path, options, frame), where or {}
    if parse := SHAPE_PARSERS.get(reading.format):
        shapes = parse(reading)
        points = shapes_points(shapes, reading)
        table = waypoint_table(shapes, reading)
    else:
        table = open_positions(reading, "points", also=tuple(where))
        points = table_points(table, are_sites=True)
    rows = _Rows(table)
    for name, values in where.items():
        rows.keep(name, values)
    antennas = {key: rows.quantity(key) for key in SITE_COLUMNS}
    rows.note_unused()
    notes = tuple(reading.notes)
    return Sites(points.ids, points.xy_m, points.format, notes, chosen=rows.chosen, **antennas)


class _Rows:
    """The rows that have a position, and the columns that nothing has used yet."""

    def __init__(self, table: Table) -> None:
        self._table, self._names, self._reading = table, table.layout.names, table.reading
        place = PlaceColumns(table)
        named = (at for at, name in enumerate(self._names) if name.strip("-_"))
        labels: dict[int, Kind] = {at: "label" for at in named if at not in place.kinds()}
        cells = table.read(labels | place.kinds())
        self._rows = np.flatnonzero(place.positions(cells).known())
        self._cells = {
            at: Labels(list(map(plain, column.texts)), column.codes[self._rows])
            for at, column in cells.columns.items()
            if at in labels
        }
        self._used = {one.index for one in table.layout.with_role("id")[:1]}
        if self._reading.format in SHAPE_PARSERS:  # each point's own name
            self._used |= {at for at in labels if self._names[at] == "label"}
        self.chosen: Bools = np.ones(len(self._rows), bool)

    def keep(self, name: str, values: Sequence[str]) -> None:
        """Letter case does not count, and nor does the way in which a number is written."""
        columns = [at for at in self._cells if _folded(self._names[at]) == _folded(name)]
        if len(columns) != 1:
            others = quoted(*(self._names[at] for at in self._cells)) or "none"
            raise self._reading.error(
                f"where needs one column named {quoted(name)}, in the header or in `columns`; "
                f"besides the position, the table has {others}"
            )
        column = self._cells[columns[0]]
        texts, kept = np.array(list(map(_folded, column.texts))), np.zeros_like(self.chosen)
        numbers = self._numbers(column.texts)
        for value, number in zip(values, self._numbers(values), strict=True):
            matches = self.chosen & ((texts == _folded(value)) | (numbers == number))[column.codes]
            if not matches.any():
                raise self._reading.error(
                    f"where asks for {quoted(value)} in the column {quoted(name)}, but its rows "
                    f"have {quoted(*self._values(columns[0], self.chosen))}"
                )
            kept |= matches
        if left_out := self._values(columns[0], self.chosen & ~kept):
            self._reading.note(
                f"Chose {kept.sum():,} of {self.chosen.sum():,} rows, and left out those whose "
                f"{quoted(name)} is {quoted(*left_out)}."
            )
        self.chosen = kept
        self._used.add(columns[0])

    def quantity(self, key: str) -> Floats:
        """One of `SITE_COLUMNS`. A bad cell under that very name is an error."""
        low, high = SITE_COLUMNS[key]
        for at in (at for at in self._cells if self._names[at].casefold() == key):
            self._used.add(at)
            values: Floats = self._table.read({at: "number"}).columns[at][self._rows]
            if (wrong := self.chosen & ((values < low) | (values > high))).any():
                row = int(wrong.argmax())
                message = f"{key} is {values[row]:g}, but should be from {low:,} to {high:,}"
                raise self._reading.error(message, self._table.line_of(int(self._rows[row])))
            return values
        units = {at: unit for at in self._cells if (unit := self._unit(at, _QUANTITIES[key]))}
        if len(units) != 1:
            return np.full(len(self._rows), np.nan)
        return self._converted(key, *units.popitem())

    def note_unused(self) -> None:
        """Any column may matter, in any language, so all are named."""
        unused = {at: self._values(at, self.chosen) for at in self._cells if at not in self._used}
        unused = {at: values for at, values in unused.items() if any(values)}
        few = max(_FEW_VALUES, int(self.chosen.sum()) // 10)
        shown = [
            quoted(self._names[at]) + f" ({quoted(*values)})" * (len(values) <= few)
            for at, values in unused.items()
        ]
        if shown:
            listed = ", ".join(shown[:_MOST_NAMED] + ["..."] * (len(shown) > _MOST_NAMED))
            self._reading.note(
                f"These columns were not used: {listed}. To use one, give it one of the names "
                f"{', '.join(SITE_COLUMNS)}."
            )
        # Operators, bands and states are kinds: there are few, and each has several rows.
        most = min(few, self.chosen.sum() - 1)
        if kinds := {self._names[at]: own for at, own in unused.items() if 1 < len(own) <= most}:
            name = next(filter(_OPERATOR.fullmatch, kinds), "column")
            value = json.dumps(kinds.get(name, ["value"])[0], ensure_ascii=False)
            self._reading.note(
                "Every row is taken as a working cell of one operator, on one band; to choose "
                f"among them, set where = {{ {name} = {value} }}."
            )

    def _unit(self, at: int, quantity: _Quantity) -> str | None:
        """The column's unit, if its name plainly says that it holds the quantity."""
        first, *rest = [word for word in words_of(self._names[at]) if word not in _FILLERS] or [""]
        if not re.fullmatch(quantity.word, first):
            return None
        if rest:
            return unit if (unit := _unit_of("".join(rest))) in quantity.units else None
        # The unit may also stand in a row under the header, or after each number.
        texts = self._cells[at].texts
        stated = (_unit_of(texts[0]), *map(_unit_after, texts))
        return next((unit for unit in stated if unit in quantity.units), quantity.usual_unit)

    def _converted(self, key: str, at: int, unit: str) -> Floats:
        column, quantity = self._cells[at], _QUANTITIES[key]
        low, high = quantity.sound
        bare = [
            _UNIT_AFTER.sub("", text) if _unit_after(text) == unit else text
            for text in column.texts
        ]
        with np.errstate(all="ignore"):
            values = quantity.units[unit](self._numbers(bare))
        values[(values < low) | (values > high)] = np.nan
        name = quoted(self._names[at])
        self._used.add(at)
        self._reading.note(f"The column {name} was read as {key}, in {unit} {quantity.meaning}.")
        filled = np.array([not is_blank(text) for text in column.texts])
        if (wrong := self.chosen & (np.isnan(values) & filled)[column.codes]).any():
            example = quoted(column.texts[column.codes[wrong.argmax()]])
            sentence = f"Skipped {{}} of {name} that cannot be {key}, such as {example}."
            self._reading.count(wrong.sum(), "cell", sentence)
        return np.asarray(values[column.codes])

    def _numbers(self, texts: Sequence[str]) -> Floats:
        mark, separator = self._reading.options.decimal, self._table.layout.separator
        return parse_numbers(np.array(texts, object), mark, separator, lenient=True)

    def _values(self, at: int, rows: Bools) -> list[str]:
        """The texts in some rows of a column, the commonest first."""
        column = self._cells[at]
        counts = np.bincount(column.codes[rows])
        order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        return list(dict.fromkeys(column.texts[code] for code in order))


def _unit_of(word: str) -> str:
    powers = (unit for unit in _POWER if unit.lower() == word.strip("()[]").lower())
    return unit_named(word.replace("°", "deg")) or next(powers, "")


def _unit_after(cell: str) -> str:
    return _unit_of(found[1]) if (found := _UNIT_AFTER.search(cell)) else ""


def _folded(text: str) -> str:
    return " ".join(plain(text).casefold().split())
