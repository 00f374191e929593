"""What a reader has to say about a file: notes on its repairs, or the error that stops it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import SupportsInt

from uavsim.errors import InputError


@dataclass
class Reading:
    """One reading of `path`, and the notes made so far."""

    path: Path
    notes: list[str] = field(default_factory=list)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def count(self, count: SupportsInt, noun: str, sentence: str) -> None:
        """Note a repair, unless there was none. `{}` in `sentence` becomes, say, "3 rows"."""
        if int(count):
            self.note(sentence.replace("{}", counted(int(count), noun), 1))

    def error(self, message: str, line: int | None = None) -> InputError:
        where = self.path if line is None else f"{self.path}, line {line}"
        return InputError(f"{where}: {message}")


def counted(count: int, noun: str) -> str:
    plural = "" if count == 1 else "es" if noun.endswith("x") else "s"
    return f"{count:,} {noun}{plural}"


def quoted(*texts: str) -> str:
    """Show text from a file in a message: short, on one line, with no control characters."""
    shown = [repr(text if len(text) <= 40 else text[:40] + "...") for text in texts[:12]]
    return ", ".join(shown + ["..."] * (len(texts) > 12))
