"""The columns of a table that say where something is."""

import numpy as np

from uavsim.formats.positions import Positions, check_positions
from uavsim.formats.reading import quoted
from uavsim.formats.tables.headings import LOOSE_RANK, Heading, position_headings
from uavsim.formats.tables.table import Kind, ParsedColumns, Table
from uavsim.units import Floats


class PlaceColumns:
    """`x` may be a longitude and `y` a latitude."""

    def __init__(self, table: Table) -> None:
        layout, reading = table.layout, table.reading
        halves = position_headings(layout.names, loosely=True)
        for first, *others in halves:
            if rivals := [one.name for one in others if one.rank == first.rank]:
                advice = reading.advice(
                    'name every column in order with `columns`, with "-" for one to skip',
                    "keep only one",
                )
                raise reading.error(
                    f"the columns {quoted(first.name, *rivals)} could each be {first.role}; "
                    + advice
                )
        x, y = (half[0] for half in halves)
        if LOOSE_RANK in (x.rank, y.rank):
            reading.note(f"Positions were taken from the columns {quoted(x.name, y.name)}.")
        if x.role == "lon" and layout.with_role("x") and layout.with_role("y"):
            reading.note("The table has both degrees and x and y; the degrees were used.")
        self.table, self.x, self.y = table, x, y
        # Some loggers write S and W in columns of their own.
        roles = ("north_south", "east_west") if x.role == "lon" else ()
        self.hemispheres = {one.role: one.index for one in layout.headings if one.role in roles}

    def kinds(self) -> dict[int, Kind]:
        kind: Kind = "degrees" if self.x.role == "lon" and self.x.unit != "e7" else "number"
        letters: dict[int, Kind] = dict.fromkeys(self.hemispheres.values(), "text")
        return {self.x.index: kind, self.y.index: kind, **letters}

    def positions(self, cells: ParsedColumns) -> Positions:
        reading = self.table.reading
        x, y = cells.columns[self.x.index], cells.columns[self.y.index]
        if self.x.role == "lon":
            x = self._degrees(x, self.x, cells, "east_west", "W")
            y = self._degrees(y, self.y, cells, "north_south", "S")
        unit = "degrees" if self.x.role == "lon" else reading.options.unit or self._named_unit()
        return check_positions(x, y, unit, reading, self.table.line_of)

    def _degrees(
        self, values: Floats, heading: Heading, cells: ParsedColumns, role: str, negative: str
    ) -> Floats:
        if heading.unit == "e7":
            values = values / 1e7
        if role not in self.hemispheres:
            return values
        letters = cells.columns[self.hemispheres[role]].astype("U1")
        return np.where(np.isin(letters, [negative, negative.lower()]), -abs(values), values)

    def _named_unit(self) -> str | None:
        units = {self.x.unit, self.y.unit} - {None}
        if len(units) > 1 or "px" in units:
            advice = self.table.reading.advice(', or say which they are in, as in unit = "m"', "")
            raise self.table.reading.error(
                f"the columns {quoted(self.x.name, self.y.name)} are not in one unit of length; "
                f"convert them{advice}"
            )
        return units.pop() if units else None
