"""Words for a sweep's keys and values."""

import math
import os
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from uavsim.frames import COPY_SUFFIX
from uavsim.placement.registry import BUILT_IN, OWN
from uavsim.report.drawing.figures import in_full
from uavsim.results.sweep import INTERVAL_KEY, PLACER_KEY, SavedSweep

_MOST_CHARACTERS = 22
# A key ends with its unit. An ending that is part of a longer one comes after it.
_UNITS = {"per_km": "per km", "per_s": "per s", "m_s": "m/s", "dbm_hz": "dBm/Hz", "kg_m3": "kg/m³"}
_UNITS |= {"mbps": "Mbit/s", "dbm": "dBm", "db": "dB", "hz": "Hz", "wh": "Wh", "w": "W", "n": "N"}
_UNITS |= {"dbi": "dBi", "m2": "m²", "deg": "°", "m": "m", "s": "s"}
# For the parts of a key, and for their words. Those that are empty go without saying.
_WORDS = dict.fromkeys(("controller", "radio", "fleet", "propulsion", "crowds", "path", "0"), "")
_WORDS |= {word: word.upper() for word in ("uav", "sinr", "snr")}
_WORDS |= {"uavs": "UAVs", "min": "minimum", "max": "maximum", "los": "LoS", "nlos": "NLoS"}
_WORDS |= {"down": "downlink", "up": "uplink", "ground_stations": "mast", "zones": "zone"}
_KEYS = {
    INTERVAL_KEY: "Re-placement interval (s)",
    "controller.uavs": "UAVs flown",
    "fleet.size": "Fleet size (UAVs)",
    "fleet.swap_s": "Battery swap (s)",
    "radio.carrier_hz": "Carrier frequency (Hz)",
    "demand.down_mbps": "Downlink demand per user (Mbit/s)",
    "demand.up_mbps": "Uplink demand per user (Mbit/s)",
}
_VALUES = {"ddp": "DDP", "kmeans": "k-means", "true": "yes", "false": "no"}
_VALUES |= {"uma": "UMa", "umi": "UMi", "lte": "LTE"}


def key_label(key: str) -> str:
    """Such as "Minimum altitude (m)" for fleet.min_altitude_m."""
    unit = next((ending for ending in _UNITS if key.endswith(f"_{ending}")), None)
    parts = key.removesuffix(f"_{unit}").split(".")
    if parts[0] == "crowds" and parts[1:2] != ["0"]:
        parts[0] = "crowd"
    words = [word for part in parts for word in _WORDS.get(part, part).split("_")]
    words = [_WORDS.get(word, word) if word != "path" else word for word in words]
    name = " ".join(filter(None, words)) or parts[0].removesuffix("s")
    label = name[:1].upper() + name[1:] + (f" ({_UNITS[unit]})" if unit else "")
    return _KEYS.get(key) or _elided(label, 44)


def _value_words(key: str, value: Any) -> str:
    text = " ".join(value_in_full(key, value).split())
    if table := re.search(rf"\.(\d+){re.escape(COPY_SUFFIX)}$", text):
        return f"table {table[1]}"
    if key == PLACER_KEY and text not in BUILT_IN:
        return text.removeprefix(OWN).rpartition(":")[2].strip("_").replace("_", " ")
    if key == PLACER_KEY and text == "none":
        return "no UAVs"
    is_choice = re.fullmatch("[a-z]+(_[a-z]+)*", text) and not key.endswith("name")
    return _VALUES.get(text, text.replace("_", " ")) if is_choice else text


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
    texts = [_value_words(key, value) for value in values]
    if len(set(texts)) < len(texts):  # such as functions of one name in two files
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


def baseline_words(sweep: SavedSweep) -> str:
    """As it was typed, or nothing if the differences are from the best setting."""
    return ", ".join(f"{key}={value}" for key, value in sweep.summary.get("baseline", {}).items())


def baseline_label(sweep: SavedSweep) -> str:
    """What a figure calls the settings from which the differences are taken."""
    if not (keys := list(sweep.summary.get("baseline", {}))):
        return "the best"
    if keys != [PLACER_KEY]:
        return "the baseline"
    placers: list[str] = sweep.settings[PLACER_KEY].unique().tolist()
    return value_labels(PLACER_KEY, placers)[placers.index(sweep.summary["baseline"][PLACER_KEY])]


def seeds_words(sweep: SavedSweep) -> str:
    """How many seeds a mean is of, or nothing if there is only one."""
    seeds = len(sweep.summary["seeds"])
    return f"{'' if sweep.summary['complete'] else 'up to '}{seeds} seeds" if seeds > 1 else ""


def _elided(text: str, most: int) -> str:
    """Cut from the middle, since a key or a path says most at its end."""
    return text if len(text) <= most else f"{text[: most // 3]}…{text[most // 3 + 1 - most :]}"
