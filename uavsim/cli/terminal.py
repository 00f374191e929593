"""Results go to standard output; progress and notes go to standard error."""

import io
import json
import logging
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import zip_longest
from typing import Any

import typer

from uavsim.errors import OutputError
from uavsim.report.drawing.words import decimals_for

INTERRUPTED = 130  # the exit status that shells give Ctrl-C
_TEXT_COLUMNS = 68  # beside the labels, that fills a terminal of 80


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time, because a progress bar stands in for the stream while it shows.
        print(f"note: {record.getMessage()}", file=sys.stderr)


@contextmanager
def notes_on_stderr() -> Iterator[None]:
    logger, handler = logging.getLogger("uavsim"), _Notes()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def results_on_stdout() -> Iterator[None]:
    """Escape what its encoding lacks, and turn the system's refusals into our own error."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            yield
        finally:
            print(end="", flush=True)
    except BrokenPipeError:  # the reader, such as `head`, has all that it wants
        _abandon_stdout()
        sys.exit(1)
    except OSError as error:
        if error.filename is not None:
            raise OutputError(f"{error.filename}: {error.strerror}") from None
        _abandon_stdout()
        raise OutputError(f"cannot write the results: {error.strerror or error}") from None


def _abandon_stdout() -> None:
    """Python would otherwise try again, as it exits, to write what is left."""
    with suppress(OSError):
        sys.stdout.close()


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None] | None]:
    """Give a function to call with the share that is done, or None when there is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=1)
        yield lambda done_share: bar.update(task, completed=done_share)


@contextmanager
def resumable(label: str) -> Iterator[Callable[[float], None] | None]:
    """A `progress_bar` for many runs, each of which is saved as it ends."""
    try:
        with progress_bar(label) as progress:
            yield progress
    except KeyboardInterrupt:
        logging.getLogger("uavsim").info("stopped; the same command carries on with the runs left")
        raise typer.Exit(INTERRUPTED) from None


def print_json(content: Any) -> None:
    print(json.dumps(content, indent=2, allow_nan=False))


def print_table(rows: Iterable[tuple[str, ...]]) -> None:
    """Plain aligned columns, so that a path stays on one line and can be copied."""
    rows = list(rows)
    columns = zip_longest(*(row[:-1] for row in rows), fillvalue="")
    widths = [max(map(len, column)) for column in columns]
    for row in rows:
        padded = [text.ljust(widths[column]) for column, text in enumerate(row[:-1])]
        line = "  ".join([*padded, row[-1]]).rstrip()
        print("".join(mark if mark.isprintable() else "?" for mark in line))


def wrapped_rows(label: str, text: str) -> list[tuple[str, str]]:
    first, *rest = textwrap.wrap(text, _TEXT_COLUMNS)
    return [(label, first), *(("", line) for line in rest)]


def percent(share: float | None) -> str:
    return "-" if share is None else f"{share:.1%}"


def mbps(rate_mbps: float | None, demand_mbps: float | None = None) -> str:
    if rate_mbps is None:
        return "-"
    style = f",.{decimals_for((demand_mbps or 10 * rate_mbps) / 10)}f"
    asked = "" if demand_mbps is None else f" carried, of {demand_mbps:{style}} asked"
    return f"{rate_mbps:{style}} Mbit/s{asked}"
