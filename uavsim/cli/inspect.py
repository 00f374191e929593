"""`uavsim inspect`."""

import csv
import logging
import math
import sys
from pathlib import Path
from typing import Any

import numpy as np

from uavsim.cli.inspect_site import site_facts
from uavsim.cli.terminal import print_json, print_table
from uavsim.errors import InputError
from uavsim.formats.detect import read_any
from uavsim.formats.settings import TrackOptions
from uavsim.formats.types import Points, Route, Tracks
from uavsim.frames import as_text
from uavsim.geometry.course import Course
from uavsim.geometry.projection import MapFrame
from uavsim.scenario.files import validated


def inspect_file(
    path: Path, settings: dict[str, Any], at_s: float | None, *, as_json: bool
) -> None:
    options = validated(TrackOptions, settings)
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
        "length_m": Course(content.xy_m).length_m if isinstance(content, Route) else None,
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
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["id", "x_m", "y_m"])
    ids = (as_text(content.ids[index]) for index in person)
    writer.writerows(zip(ids, *xy_m.T.tolist(), strict=True))
