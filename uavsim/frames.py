"""A DataFrame in place of a table's file. It is held as CSV, so one reader serves both."""

import hashlib
import io
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from stat import S_IFREG
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from uavsim.errors import InputError
from uavsim.limits import MAX_FILE_BYTES, MAX_FIXES, check_limit

if TYPE_CHECKING:
    from pathlib import PosixPath as _SystemPath

    import pandas as pd
else:
    _SystemPath = type(Path())  # Python 3.11 cannot subclass Path itself

COPY_SUFFIX = ".dataframe.csv"
# A leading quote is escaped too, so that reading can undo the escape.
_FORMULA = re.compile(r"\s*[=+\-@]|['\t\r]")


def as_text(value: object) -> object:
    """Put a quote before text that a spreadsheet would run as a formula."""
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


class FrameFile(_SystemPath):
    """A file that is in memory. It is named after its key, as its copy in a result folder is."""

    copy_bytes: bytes  # with text escaped by `as_text`

    @classmethod
    def of(cls, key: str, copy_bytes: bytes) -> Self:
        file = cls(key + COPY_SUFFIX)
        file.copy_bytes = copy_bytes
        return file

    @property
    def key(self) -> str:
        return self.name.removesuffix(COPY_SUFFIX)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.copy_bytes).hexdigest()

    def stream(self) -> io.BufferedIOBase:
        """The table with its text as it was given."""
        data = self.copy_bytes
        if b"\"'" in data:
            data = re.sub(rb"\"'?([^\"]*(?:\"\"[^\"]*)*\")", rb'"\1', data)
        return io.BytesIO(data)

    def stat(self, *, follow_symlinks: bool = True) -> os.stat_result:
        """The readers' limits ask for a file's size."""
        return os.stat_result((S_IFREG, 0, 0, 1, 0, 0, len(self.copy_bytes), 0, 0, 0))

    def copy_to(self, folder: Path) -> None:
        (folder / self.name).write_bytes(self.copy_bytes)

    def __str__(self) -> str:
        return f"{self.key} (a DataFrame)"

    def __repr__(self) -> str:
        return f"<DataFrame {self.digest[:16]}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FrameFile) and repr(self) + self.key == repr(other) + other.key

    def __hash__(self) -> int:
        return hash(self.digest)

    def __reduce__(self) -> tuple[Callable[..., Self], tuple[str, bytes]]:
        return self.of, (self.key, self.copy_bytes)


def is_frame(value: object) -> bool:
    """Whoever has a DataFrame has imported pandas, which the commands put off."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def in_memory(key: str, value: Any) -> Any:
    """A `FrameFile` for a DataFrame, and anything else as it is.

    A folder's copy is taken into memory too, so that a repeat has a copy of its own, even if it
    replaces that folder.
    """
    if isinstance(value, FrameFile):
        return value if value.key == key else FrameFile.of(key, value.copy_bytes)
    if is_frame(value):
        return FrameFile.of(key, _csv(key, value))
    if isinstance(value, str | Path) and str(value).endswith(COPY_SUFFIX):
        with suppress(OSError, ValueError):  # the reader explains these, if the table is needed
            if (path := Path(value)).is_file() and path.stat().st_size <= MAX_FILE_BYTES:
                return FrameFile.of(key, path.read_bytes())
    return value


def _csv(key: str, frame: "pd.DataFrame") -> bytes:
    check_limit(len(frame), MAX_FIXES, "rows", key)
    if frame.empty:
        raise InputError(f"{key}: the DataFrame has no {'columns' if len(frame) else 'rows'}")
    if frame.columns.nlevels > 1:
        raise InputError(f"{key}: the DataFrame's columns have several levels; give each one name")
    if len(twice := frame.columns[frame.columns.duplicated()]):
        raise InputError(f"{key}: the DataFrame has two columns called {twice[0]!r}")
    columns = _columns(frame)
    # A duration is written in seconds, and its heading says so.
    header = [_cell(name + " (s)" * (one.dtype.kind == "m")) for name, one in columns.items()]
    rows = zip(*map(_cells, columns.values()), strict=True)
    text = "\n".join([",".join(header), *map(",".join, rows), ""])
    # The byte-order mark overrules an `encoding` that was meant for a file.
    return text.encode("utf-8-sig", errors="backslashreplace")


def _columns(frame: "pd.DataFrame") -> "dict[str, pd.Series[Any]]":
    """The levels of the index that have a name or hold times, and then the columns."""
    columns = {}
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if name is not None or values.dtype.kind in "mM":
            columns["time" if name is None else str(name)] = values.to_series()
    # The numbers over a bare array's columns would be read as a row.
    is_bare = all(name == place for place, name in enumerate(frame.columns.to_numpy()))
    return columns | {f"{'column ' * is_bare}{name}": one for name, one in frame.items()}


def _cells(column: "pd.Series[Any]") -> list[str]:
    if column.dtype.kind == "m":
        column = column.dt.total_seconds()
    missing = column.isna().tolist()
    values = (column.astype(str) if column.dtype.kind == "M" else column).tolist()
    return ["" if gap else _cell(value) for value, gap in zip(values, missing, strict=True)]


def _cell(value: object) -> str:
    if isinstance(value, float | np.floating):
        text = repr(float(value))
        # With exactly three decimals, the point could pass for a thousands mark.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if type(value) is int:
        return str(value)
    return '"' + str(as_text(str(value))).replace('"', '""') + '"'
