"""CSV files that repeat byte for byte, keep every digit, and are safe to open in a spreadsheet."""

import io
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

import pandas as pd

from uavsim.errors import InputError
from uavsim.frames import as_text
from uavsim.version import exact_floats


def write_table(table: pd.DataFrame, path: Path, text_columns: Iterable[str] = ()) -> None:
    """`text_columns` are those that hold users' own words."""
    with path.open("w", encoding="utf-8", newline="") as file:
        write_rows(table, file, text_columns)


def write_rows(table: pd.DataFrame, file: TextIO, text_columns: Iterable[str]) -> None:
    safe = table.assign(**{name: table[name].map(as_text) for name in text_columns})
    # Python quotes a cell with a carriage return only if the rows themselves end with one.
    safe.to_csv(_LineFeeds(file), index=False, lineterminator="\r\n")


class _LineFeeds(io.StringIO):
    """Passes on the rows of a CSV writer, each ended with a line feed alone."""

    def __init__(self, file: TextIO) -> None:
        super().__init__()
        self._file = file

    def write(self, row: str) -> int:
        return self._file.write(row.removesuffix("\r\n") + "\n")


def read_table(path: Path, columns: Iterable[str], text_columns: Iterable[str]) -> pd.DataFrame:
    """It must have `columns`. `text_columns` come back as saved, even if they look like numbers."""
    text_columns = list(text_columns)
    try:
        table: pd.DataFrame = pd.read_csv(
            path,
            dtype=dict.fromkeys(text_columns, str),
            keep_default_na=False,
            na_values=[""],
            **exact_floats(),
        )
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path} is damaged: {str(error).strip()}") from None
    if missing := [name for name in (*columns, *text_columns) if name not in table]:
        raise InputError(f"{path} is damaged: it has no column {missing[0]}")
    for name in text_columns:
        table[name] = table[name].fillna("").str.removeprefix("'")
    return table
