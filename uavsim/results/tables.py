"""CSV files that repeat byte for byte, keep every digit, and are safe to open in a spreadsheet."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from uavsim.errors import InputError
from uavsim.frames import as_text
from uavsim.version import exact_floats


def write_table(table: pd.DataFrame, path: Path, text_columns: Iterable[str] = ()) -> None:
    """`text_columns` are those that hold users' own words."""
    safe = table.assign(**{name: table[name].map(as_text) for name in text_columns})
    safe.to_csv(path, index=False, lineterminator="\n", encoding="utf-8")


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
