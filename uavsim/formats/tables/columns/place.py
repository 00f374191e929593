"""The columns of a table that say where something is."""

from dataclasses import dataclass

import numpy as np

from uavsim.formats.positions import Positions, check_positions
from uavsim.formats.reading import quoted
from uavsim.formats.tables.headings import Heading, position_columns, with_role
from uavsim.formats.tables.table import Cells, Kind, Table
from uavsim.units import Floats


@dataclass(frozen=True)
class PlaceColumns:
    table: Table
    x: Heading  # or longitude
    y: Heading  # or latitude
    hemispheres: dict[str, int]  # by role, for loggers that write S and W in columns of their own

    @classmethod
    def of(cls, table: Table) -> "PlaceColumns":
        headings = table.layout.headings
        by_index = {heading.index: heading for heading in headings}
        x, y = (by_index[index] for index in position_columns(table.layout.names))
        for heading in (x, y):
            rivals = [
                one.name for one in with_role(headings, heading.role) if one.rank == heading.rank
            ]
            if len(rivals) > 1:
                raise table.reading.error(
                    f"the columns {quoted(*rivals)} could each be {heading.role}; name every "
                    'column in order with `columns`, with "-" for one to skip'
                )
        if x.role == "lon" and with_role(headings, "x") and with_role(headings, "y"):
            table.reading.note("The table has both degrees and x and y; the degrees were used.")
        roles = ("north_south", "east_west") if x.role == "lon" else ()
        return cls(table, x, y, {one.role: one.index for one in headings if one.role in roles})

    def kinds(self) -> dict[int, Kind]:
        kind: Kind = "degrees" if self.x.role == "lon" and self.x.unit != "e7" else "number"
        letters: dict[int, Kind] = dict.fromkeys(self.hemispheres.values(), "text")
        return {self.x.index: kind, self.y.index: kind, **letters}

    def positions(self, cells: Cells) -> Positions:
        reading = self.table.reading
        x, y = cells.columns[self.x.index], cells.columns[self.y.index]
        if self.x.role == "lon":
            x = self._degrees(x, self.x, cells, "east_west", "W")
            y = self._degrees(y, self.y, cells, "north_south", "S")
        unit = "degrees" if self.x.role == "lon" else reading.options.unit or self._named_unit()
        return check_positions(x, y, unit, reading, self.table.line_of)

    def _degrees(
        self, values: Floats, heading: Heading, cells: Cells, role: str, negative: str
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
            raise self.table.reading.error(
                f"the columns {quoted(self.x.name, self.y.name)} are not in one unit of length; "
                'convert them, or say which they are in, as in unit = "m"'
            )
        return units.pop() if units else None
