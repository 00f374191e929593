"""Dotted keys, as `--set` and `--vary` spell them."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from uavsim.errors import InputError
from uavsim.frames import FrameFile


def parse_value(text: str) -> Any:
    """Read a value as TOML, or else as text."""
    try:
        (value,) = tomllib.loads(f"value = {text}").values()
    except (ValueError, RecursionError):
        return text
    # No setting is a date, and a '#' in bare text is not a comment.
    bare = not isinstance(value, str | list | dict)
    return text if bare and ("#" in text or not isinstance(value, int | float)) else value


def parse_values(text: str) -> list[Any]:
    """Read values between commas. A list, a table or quoted text may hold commas of its own."""
    values = parse_value(f"[{text}]")
    if isinstance(values, list) and any(isinstance(value, str | list | dict) for value in values):
        return values
    return [parse_value(part.strip()) for part in text.split(",") if part.strip()]


def split_assignment(assignment: str, flag: str) -> tuple[str, str]:
    key, equals, text = assignment.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{flag} takes KEY=VALUE, not {assignment!r}")
    return key.strip(), text.strip()


def plain(value: Any) -> Any:
    """A copy made of DataFrames and the types that TOML has. A key that is None is left out."""
    if isinstance(value, BaseModel):
        value = value.model_dump()
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(inner) for key, inner in value.items() if inner is not None}
    if isinstance(value, list | tuple):
        return [plain(inner) for inner in value]
    return str(value) if isinstance(value, Path) and not isinstance(value, FrameFile) else value


def set_key(settings: dict[str, Any], key: str, value: Any) -> None:
    """Set a dotted key in place, or remove it for None. One past a list's last item adds one."""
    steps = key.split(".")
    holder: Any = settings
    for depth, step in enumerate(steps):
        above = ".".join(steps[:depth])
        last = depth == len(steps) - 1
        empty: Any = [] if not last and steps[depth + 1].isdecimal() else {}
        place: str | int = step
        if isinstance(holder, list):
            if not step.isdecimal():
                raise InputError(f"{key}: {above} is a list, so a number comes next: {above}.0")
            if (place := int(step)) > len(holder):
                raise InputError(f"{key}: {above} has {len(holder)} items, counted from 0")
            if place == len(holder):
                holder.append(empty)
        elif isinstance(holder, dict):
            holder.setdefault(step, empty)
        else:
            raise InputError(f"{key}: {above} is a single value, with no keys inside it")
        if not last:
            holder = holder[place]
        elif value is None:
            del holder[place]
        else:
            holder[place] = plain(value)
