"""The rows of a table as bytes, rid of comments and totals."""

import csv
import io
import re
from contextlib import suppress
from itertools import islice

import numpy as np

from uavsim import limits
from uavsim.formats.reading import Reading, quoted
from uavsim.formats.tables.layout import SPACES, Layout, split

_TOTALS = re.compile(rb'(?i)[\s",;|]*(grand total|totals?|sum|summe|gesamt|mean|average):?[\s",;|]')


class Body:
    """The rows are `data[start:]`. A large file is not copied to cut its header off."""

    def __init__(self, data: bytes, layout: Layout, reading: Reading) -> None:
        stream = io.BytesIO(data)
        start = sum(map(len, islice(stream, layout.skipped_lines)))
        if data.find(b"#", start) >= 0 or data.find(b"`", start) >= 0:
            data, start = _blank_comments(data[start:], layout), 0
        self.data, self.start = _without_totals(data, start, reading), start
        self.separator = layout.separator
        self.lines = _count_lines(self.data) - data.count(b"\n", 0, start)
        reading.check_limit(self.lines, limits.MAX_FIXES, "rows")

    def stream(self) -> io.BytesIO:
        stream = io.BytesIO(self.data)
        stream.seek(self.start)
        return stream

    def holds(self, text: bytes) -> bool:
        return self.data.find(text, self.start) >= 0

    def lines_before(self, row: int) -> int:
        """More than `row`, if a quoted cell above it spans lines."""
        if self.holds(b'"') and self.separator != SPACES:
            text = io.TextIOWrapper(self.stream(), encoding="utf-8", newline="\n")
            rows = csv.reader(text, delimiter=self.separator, skipinitialspace=True)
            with suppress(csv.Error):
                sum(1 for _ in islice(rows, row))
                return rows.line_num
        return row


def _count_lines(data: bytes) -> int:
    codes, step = np.frombuffer(data, np.uint8), 2**18
    blocks = (codes[at : at + step] for at in range(0, len(codes), step))
    return sum(int(np.count_nonzero(block == ord("\n"))) for block in blocks)


def _blank_comments(rows: bytes, layout: Layout) -> bytes:
    def blank(match: re.Match[bytes]) -> bytes:
        line = match[0][1:].decode()
        # "#12" may be an id, and "#N/A" a cell.
        whole = len(split(line, layout.separator)) == len(layout.names)
        is_row = whole and layout.separator != SPACES and re.match(r"#\w", line)
        return match[0] if is_row else b"\n"

    return re.sub(rb"\n *(?:#|```).*", blank, b"\n" + rows)[1:]


def _without_totals(data: bytes, start: int, reading: Reading) -> bytes:
    last = data[max(start, len(data) - 4096) :].rstrip(b"\n\t ,;").rpartition(b"\n")[2]
    # Someone who is called Sum has other rows too.
    if not (match := _TOTALS.match(last)) or data.count(match[1], start) > 1:
        return data
    reading.note(f"Skipped the last row, which is marked {quoted(match[1].decode())}.")
    return data[: data.rindex(last)]
