"""The errors that a user can act on. Each carries one message that names the cause."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any


class UavsimError(Exception):
    """The base of every error that uavsim raises on purpose."""


class InputError(UavsimError, ValueError):
    """A setting, an argument or an input file cannot be used as it is."""


class OutputError(UavsimError):
    """Results cannot be written where they were asked for."""


class SweepError(UavsimError):
    """Some of a sweep's runs failed. `table` has a row for each of those that did not."""

    def __init__(self, message: str, table: Any = None) -> None:
        super().__init__(message)
        self.table = table


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a run. `result` holds what had been recorded, with `complete` false."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message that offers the nearest known word, or nothing if none is near."""
    nearest = get_close_matches(word, list(known), n=1)
    return f"; did you mean {nearest[0]}?" if nearest else ""
