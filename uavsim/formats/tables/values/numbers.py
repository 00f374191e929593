"""Numbers as people write them: decimal commas, thousands marks, degrees with a hemisphere."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from uavsim.formats.reading import quoted
from uavsim.formats.tables.headings import unit_named
from uavsim.units import Floats

Texts = NDArray[np.object_]

_GROUPED = r"[1-9]\d{0,2}(?:[%s '’]\d{3})+"
_FORMS = {
    "point": re.compile(rf"[-+]?(?:(?:{_GROUPED % ','}|\d+)(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"),
    "comma": re.compile(rf"[-+]?(?:(?:{_GROUPED % '.'}|\d+)(?:,\d*)?|,\d+)(?:[eE][-+]?\d+)?"),
}
_NO_VALUE = frozenset(
    {"", "na", "nan", "nat", "nd", "nil", "none", "null", "n", "missing", "unknown", "undefined"}
    | {"empty", "blank", "nodata", "nofix", "nosignal", "nogps", "invalid", "notavailable"}
)
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([-+NSEW]?) ?{_PART} ?(?:[°o] ?(?:{_PART} ?['′’] ?(?:{_PART} ?(?:\"|''|′′|”)?)?)?)?"
    r" ?([NSEW]?)"
)


class CellError(Exception):
    """A cell cannot be read. Whoever knows the file turns the row into a line."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(problem)
        self.row = row


class AmbiguousMarkError(CellError):
    """A number has a mark that may be decimal or may part thousands."""


def is_blank(cell: str) -> bool:
    """Whether a cell says that it has no value. Any other word is a fault, not a gap."""
    letters = "".join(filter(str.isalnum, cell)).casefold()
    if letters in _NO_VALUE or cell.startswith("#"):  # a spreadsheet's errors, in any language
        return True
    # The row under a header may give units and patterns.
    return bool(unit_named(cell) or re.fullmatch("[ymdhst]{4,}|utc", letters))


def is_number(cell: str) -> bool:
    return any(form.fullmatch(plain(cell)) for form in _FORMS.values())


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark, if the cells prove one and only one: 12,5 does, and 1,234 does not."""
    proved = set()
    for cell in cells:
        marks = [mark for mark, form in _FORMS.items() if form.fullmatch(plain(cell))]
        if len(marks) == 1:
            proved.add(marks[0])
    return proved.pop() if len(proved) == 1 else None


def parse_numbers(
    cells: Texts, decimal: str | None, separator: str, *, lenient: bool = False
) -> Floats:
    """Read a column, with NaN for blanks, and if `lenient` for any other cell that is no number.

    `decimal` is the mark known from outside it, if any.
    """
    codes, distinct = pd.factorize(cells)
    texts = [plain(cell) for cell in distinct]
    decimal = decimal or decimal_mark(texts) or _customary_mark(texts, separator)
    values = np.full(len(texts), np.nan)
    for code, text in enumerate(texts):
        try:
            values[code] = _number(text, decimal)
        except CellError as error:
            if not lenient:
                error.row = int(np.argmax(codes == code))
                raise
    return values[codes]


def parse_degrees(cells: Texts) -> Floats:
    """Read latitudes or longitudes. They are too small for thousands, so any mark is decimal."""
    values = np.empty(len(cells))
    for row, cell in enumerate(cells):
        try:
            values[row] = float(cell.replace(",", "."))
        except ValueError:
            values[row] = _angle(plain(cell), row)
    return values


def plain(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    return cell.strip()


def _customary_mark(texts: list[str], separator: str) -> str | None:
    """What 1.234 or 1,234 means when no cell proves it, or None if custom does not settle it."""
    points, commas = (any(mark in text for text in texts) for mark in ".,")
    if points and commas:
        return None
    if separator != ";":
        return None if commas else "point"
    # Semicolons go with decimal commas, so 850 beside 1.234 may well be a thousand and more.
    whole = any(text.lstrip("-").isdigit() for text in texts)
    return "comma" if commas else None if whole else "point"


def _number(text: str, decimal: str | None) -> float:
    # One odd cell brings its whole column here, and the rest are plain.
    with suppress(ValueError):
        if decimal == "point" or "." not in text:
            return float(text.replace(",", ".") if decimal == "comma" else text)
    if is_blank(text):
        return np.nan
    values = {}
    for mark, form in _FORMS.items():
        if form.fullmatch(text):
            digits = re.sub("[, '’]" if mark == "point" else "[. '’]", "", text)
            values[mark] = float(digits.replace(",", "."))
    if not values:
        raise CellError(0, f"{quoted(text)} is not a number")
    if decimal in values:
        return values[decimal]
    if len(set(values.values())) > 1:
        raise AmbiguousMarkError(0, f"{quoted(text)} may have a decimal mark or a thousands mark")
    return values.popitem()[1]


def _angle(text: str, row: int) -> float:
    if is_blank(text):
        return np.nan
    if not (match := _ANGLE.fullmatch(text)):
        raise CellError(row, f"{quoted(text)} is not a number of degrees")
    before, *parts, after = match.groups()
    size = sum(float(part.replace(",", ".")) / 60**at for at, part in enumerate(parts) if part)
    return float(-size if {before, after} & {"-", "S", "W"} else size)
