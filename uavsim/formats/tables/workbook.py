"""The sheets of an .xlsx workbook as comma-separated text, so that one reader serves both."""

import csv
import datetime
import io
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from uavsim import limits
from uavsim.errors import InputError
from uavsim.formats.reading import Reading
from uavsim.formats.source import check_unpacked, read_bytes

_SHEET_ROWS = 1_048_576  # the most that the format allows

# Gives a table's rows afresh at each call.
Sheet = Callable[[], Iterable[Sequence[object]]]


@contextmanager
def open_sheets(reading: Reading) -> Iterator[dict[str, Sheet]]:
    """The workbook's sheets by name."""
    import openpyxl

    stream = io.BytesIO(read_bytes(reading.path))
    try:
        _check_archive(stream, reading)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
            yield {sheet.title: partial(_rows, sheet, reading) for sheet in book.worksheets}
    except InputError:
        raise
    # A damaged workbook fails anywhere in zipfile, the XML parser or openpyxl, each in its own way.
    except Exception as error:
        raise reading.error(
            "this workbook is damaged, or declares XML entities; save it again as .xlsx or CSV"
        ) from error


def sheet_text(rows: Iterable[Sequence[object]], reading: Reading) -> str:
    """The rows as text, a line each."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:
        reading.check_limit(text.tell(), limits.MAX_FILE_BYTES, "bytes of cells")
        writer.writerow([_cell_text(value) for value in row])
    # JSON can spell half of a character, and one that ends a string in C.
    return text.getvalue().encode(errors="replace").decode().replace("\0", "")


def _rows(sheet: Any, reading: Reading) -> Iterator[Sequence[object]]:
    sheet.reset_dimensions()  # the stated size is often wrong
    for number, row in enumerate(sheet.iter_rows(values_only=True), start=1):
        reading.check_limit(number, _SHEET_ROWS, "rows in a sheet")
        yield row


def _check_archive(stream: io.BytesIO, reading: Reading) -> None:
    with zipfile.ZipFile(stream) as archive:
        members = archive.infolist()
    if not any(member.filename.startswith("xl/") for member in members):
        raise reading.error("this is a zip archive but not an .xlsx workbook; unpack or export it")
    # zipfile never gives more than a member's stated size, so the sum is a true bound.
    check_unpacked(sum(member.file_size for member in members), reading.path)


def _cell_text(value: object) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, float) and value.is_integer():
        return f"{value:.0f}"
    return "" if value is None else " ".join(str(value).splitlines())
