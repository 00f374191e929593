"""`uavsim inspect`."""

import logging
import math
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from uavsim.cli.inspect_site import print_names, site_facts
from uavsim.cli.terminal import print_json, print_table
from uavsim.errors import InputError
from uavsim.formats.detect import read_any
from uavsim.formats.settings import TrackOptions
from uavsim.formats.types import Points, Route, Tracks
from uavsim.geometry.projection import MapFrame
from uavsim.results.tables import write_rows
from uavsim.scenario.files import validated


def inspect_file(
    path: Path, settings: dict[str, Any], at_s: float | None, *, names: bool, as_json: bool
) -> None:
    options = validated(TrackOptions, settings)
    if names and at_s is not None:
        raise InputError("--names is for a map, and --at for tracks, so give only one")
    if names:
        print_names(path, options, as_json=as_json)
        return
    if at_s is not None and (as_json or not math.isfinite(at_s)):
        raise InputError("--at takes a time in seconds, and prints CSV, so not with --json")
    if at_s is not None:
        content = read_any(path, options, MapFrame())
        if isinstance(content, Route):
            raise InputError(f"{path} is a course, so --at has nobody to show")
        for note in content.notes:
            logging.getLogger("uavsim").info(note)
        _print_present(content, options, at_s)
        return
    facts = site_facts(path, options) or _facts(read_any(path, options, MapFrame()))
    if as_json:
        print_json(facts)
    else:
        notes = [("note", note) for note in facts.pop("notes")]
        shown = [(key, fact) for key, fact in facts.items() if fact is not None]
        print_table([*((key, _spelt(fact)) for key, fact in shown), *notes])


def _facts(content: Tracks | Points | Route) -> dict[str, Any]:
    axes_m = (content.x_m, content.y_m) if isinstance(content, Tracks) else content.xy_m.T
    width_m, height_m = (float(np.ptp(axis_m)) if len(axis_m) else 0.0 for axis_m in axes_m)
    return {
        "kind": {Tracks: "tracks", Points: "points", Route: "course"}[type(content)],
        "format": content.format,
        "people": None if isinstance(content, Route) else len(content.ids),
        "duration_s": float(content.time_s.max()) if isinstance(content, Tracks) else None,
        "width_m": width_m,
        "height_m": height_m,
        "length_m": float(np.hypot(*np.diff(axes_m)).sum()) if isinstance(content, Route) else None,
        "notes": list(content.notes),
    }


def _spelt(fact: object) -> str:
    return f"{fact:,.2f}".removesuffix(".00") if isinstance(fact, int | float) else str(fact)


def _print_present(content: Tracks | Points, options: TrackOptions, at_s: float) -> None:
    if isinstance(content, Tracks):
        from uavsim.crowd.build import track_paths

        person, xy_m, _ = track_paths(content, options.max_gap_s).at(at_s)
    else:
        person, xy_m = np.arange(len(content.ids)), content.xy_m
    ids = [content.ids[index] for index in person]
    write_rows(pd.DataFrame({"id": ids, "x_m": xy_m[:, 0], "y_m": xy_m[:, 1]}), sys.stdout, ["id"])
