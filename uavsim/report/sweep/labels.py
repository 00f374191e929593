"""Short names for a sweep's keys and values."""

import math
import os
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from uavsim.report.drawing.figures import in_full
from uavsim.results.sweep import INTERVAL_KEY, SavedSweep

_MOST_CHARACTERS = 22


def key_label(key: str) -> str:
    return "Re-placement interval (s)" if key == INTERVAL_KEY else _elided(key, 40)


def value_in_full(key: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if math.isinf(value):
        return "once" if key == INTERVAL_KEY else "∞" if value > 0 else "−∞"
    return in_full(value) if 1e-4 <= abs(value) < 1e7 else f"{value:.10g}".replace("-", "−")


def value_labels(key: str, values: Sequence[Any]) -> list[str]:
    """Short enough for an axis or a legend, and no two alike."""
    texts = [" ".join(value_in_full(key, value).split()) for value in values]
    if max(map(len, texts)) > _MOST_CHARACTERS:
        # Paths and inline tables mostly begin alike, so drop the whole words that they share.
        shared = re.sub(r"[\w.-]*$", "", os.path.commonprefix(texts))  # noqa: RUF071
        texts = ["…" * bool(shared) + text.removeprefix(shared) for text in texts]
    labels = [_elided(text, _MOST_CHARACTERS) or '""' for text in texts]
    if len(set(labels)) < len(labels):
        return [f"{number}: {label}" for number, label in enumerate(labels, 1)]
    return labels


def setting_words(sweep: SavedSweep, row: int) -> str:
    keys = sweep.summary["keys"]
    return ", ".join(f"{key}={value_in_full(key, sweep.settings[key][row])}" for key in keys)


def seeds_words(sweep: SavedSweep) -> str:
    """How many seeds a mean is of, or nothing if there is only one."""
    seeds = len(sweep.summary["seeds"])
    return f"{'' if sweep.summary['complete'] else 'up to '}{seeds} seeds" if seeds > 1 else ""


def _elided(text: str, most: int) -> str:
    """Cut from the middle, since a key or a path says most at its end."""
    return text if len(text) <= most else f"{text[: most // 3]}…{text[most // 3 + 1 - most :]}"
