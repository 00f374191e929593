"""Which columns of a table of race results are split times, and at what distance."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from uavsim.formats.tables.headings import position_columns, unit_named, words_of
from uavsim.units import MARATHON_M

_MILE_M = 1609.344
_SAME_MAT_M = 10.0  # "half" and "21.1k"
_LENGTH = "k|km|kms|kilometers?|kilometres?|mi|miles?|m"
_DISTANCE = re.compile(rf"(\d+(?:\.\d+)?)({_LENGTH})|(km?|mi|mile)(\d+(?:\.\d+)?)")
_HALF = ("half", "halfway", "halfmarathon", "hm", "halb", "halbmarathon", "semi")
_FINISH = ("finish", "final", "total", "result", "end", "ziel", "marathon", "full", "official")
# Splits count from a runner's own start, as a net time does and a gun time does not.
_CLOCKS = {"net": 0, "nett": 0, "netto": 0, "chip": 0, "gun": 3, "gross": 3, "brutto": 3}
_FILLERS = ("t", "time", "zeit", "split", "at", "mat", "elapsed", "cumulative", "in")


@dataclass(frozen=True)
class Mat:
    """Of two columns for one distance, the lower rank is used."""

    column: int
    distance_m: float  # inf for the finish
    unit: str | None
    rank: int


def find_mats(names: Sequence[str]) -> list[Mat]:
    """One column for each distance, nearest first. A table of positions has none."""
    found = [mat for item in enumerate(names) if (mat := _mat(*item))]
    mats: list[Mat] = []
    for mat in sorted(found, key=lambda mat: mat.rank):
        if not any(
            math.isclose(mat.distance_m, one.distance_m, abs_tol=_SAME_MAT_M) for one in mats
        ):
            mats.append(mat)
    return [] if position_columns(names) else sorted(mats, key=lambda mat: mat.distance_m)


def mat_columns(names: Sequence[str]) -> list[int]:
    return [mat.column for mat in find_mats(names)]


def _mat(column: int, name: str) -> Mat | None:
    words = words_of(re.sub(r"(?i)(?<=\d)_(?=\d_?(k|mi))", ".", name))  # t_21_1k
    unit = unit_named(words[-1]) if len(words) > 1 else None
    if unit not in ("s", "ms", "min", "h"):
        unit = None
    words = words[:-1] if unit else words
    clocks = [_CLOCKS[word] for word in words if word in _CLOCKS]
    core = "".join(word for word in words if word not in _FILLERS and word not in _CLOCKS)
    core = re.sub(r"^(t|split)(?=\d)|(time|zeit)$", "", core).replace(",", ".")
    if core in _CLOCKS:
        clocks, core = [_CLOCKS[core]], ""
    rank = clocks[0] if clocks else 1
    if core in _FINISH or (clocks and not core):
        return Mat(column, math.inf, unit, rank)
    if words in (["time"], ["zeit"]):
        return Mat(column, math.inf, unit, rank=2)
    distance_m = MARATHON_M / 2 if core in _HALF else _distance_m(core)
    return Mat(column, distance_m, unit, rank) if distance_m else None


def _distance_m(text: str) -> float | None:
    if not (match := _DISTANCE.fullmatch(text)):
        return None
    count, unit = float(match[1] or match[4]), match[2] or match[3]
    if unit.startswith("k"):
        return count * 1000
    # No mat is 10 metres in, so "10M" is miles.
    return count if unit == "m" and count > 100 else count * _MILE_M
