"""The tables of several files as one, so that a doubt about dates or units is settled once."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from uavsim import limits
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.tables.table import Kind, Labels, ParsedColumns, Table

_SAMPLE_ROWS = 1000


class JoinedTable(Table):
    """It has the columns of the first table. The others may have them in any order."""

    def __init__(self, tables: Mapping[str, Table], reading: Reading) -> None:
        self.reading, self._tables = reading, tables
        self._first = next(iter(tables.values()))
        self._matches = [_matching_columns(self._first, table) for table in tables.values()]
        self._starts = np.zeros(1, np.int64)  # of each table's rows
        samples = (
            [["" if at is None else row[at] for at in columns] for row in table.layout.sample]
            for table, columns in zip(tables.values(), self._matches, strict=True)
        )
        in_turn = filter(None, chain.from_iterable(zip_longest(*samples)))
        self.layout = replace(self._first.layout, sample=tuple(islice(in_turn, _SAMPLE_ROWS)))

    def has_everywhere(self, column: int) -> bool:
        return all(columns[column] is not None for columns in self._matches)

    def read(self, kinds: Mapping[int, Kind]) -> ParsedColumns:
        parts: dict[int, list[Any]] = {column: [] for column in kinds}
        filled, rows = [], 0
        for table, columns in zip(self._tables.values(), self._matches, strict=True):
            own = {column: self._own_column(table, columns[column], column) for column in kinds}
            cells = table.read({own[column]: kind for column, kind in kinds.items()})
            for column in kinds:
                parts[column].append(cells.columns[own[column]])
            filled.append(cells.filled)
            rows += len(cells.filled)
            self.reading.check_limit(rows, limits.MAX_FIXES, "rows")
        sizes = [len(part) for part in filled]
        self._starts = np.cumsum([0, *sizes])
        files = Labels(list(self._tables), np.repeat(np.arange(len(sizes)), sizes))
        joined = {column: _joined(part) for column, part in parts.items()}
        return ParsedColumns(joined, np.concatenate(filled), files)

    def line_of(self, row: int) -> str:
        at = int(np.searchsorted(self._starts, row, side="right")) - 1
        table = list(self._tables.values())[at]
        line = table.line_of(row - int(self._starts[at]))
        return f"{'line ' * isinstance(line, int)}{line} of {table.reading.path.name}"

    def _own_column(self, table: Table, own: int | None, column: int) -> int:
        if own is None:
            raise table.reading.error(
                f"there is no column like {quoted(self.layout.names[column])} of "
                f"{self._first.reading.path.name}; give the tables the same columns and units"
            )
        return own


def _matching_columns(first: Table, table: Table) -> list[int | None]:
    """Where `table` has each column of `first`: under the same name, or the same role and unit."""
    if table.layout.names == first.layout.names:
        return list(range(len(first.layout.names)))
    by_name = {name.casefold(): at for at, name in enumerate(table.layout.names)}
    by_role = {(one.role, one.unit): one.index for one in reversed(table.layout.headings)}
    alike = {one.index: by_role.get((one.role, one.unit)) for one in first.layout.headings}
    names = enumerate(first.layout.names)
    return [by_name.get(name.casefold(), alike.get(at)) for at, name in names]


def _joined(parts: list[Any]) -> Any:
    if not isinstance(parts[0], Labels):
        return np.concatenate(parts)
    codes, texts = pd.factorize(np.array([text for part in parts for text in part.texts], object))
    starts = np.cumsum([0, *(len(part.texts) for part in parts[:-1])])
    each = [codes[part.codes + start] for part, start in zip(parts, starts, strict=True)]
    return Labels(texts.tolist(), np.concatenate(each))
