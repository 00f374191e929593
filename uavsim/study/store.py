"""Finished runs, kept under their fingerprints so that a sweep can carry on where it stopped."""

import json
import os
from pathlib import Path
from typing import Any

from uavsim.results.folder import writing_to
from uavsim.study.job import Job, Record, Work

_PARTS = ("figures", "strain", "at_peak", "curve", "ages", "versions")


class RunStore:
    """Runs with a script or a callable placer are not kept: nothing can tell if those change."""

    def __init__(self, sweep_folder: Path) -> None:
        self._folder = sweep_folder / "runs"

    def find(self, work: Work, libraries: list[dict[str, str]]) -> dict[Any, Record]:
        """The finished runs that were made with any of these sets of library versions."""
        if not self._folder.is_dir():
            return {}
        return {
            run: record
            for run, job in work.items()
            for versions in libraries
            if not job.has_live_code and (record := self._get(job.fingerprint(versions)))
        }

    def _get(self, fingerprint: str) -> Record | None:
        """None if the run is missing or its file is damaged."""
        try:
            record = json.loads((self._folder / f"{fingerprint}.json").read_bytes())
            return {part: dict(record[part]) for part in _PARTS}
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def put(self, job: Job, record: Record) -> None:
        if job.has_live_code or "error" in record:
            return
        fingerprint = job.fingerprint(record["versions"])
        partial = self._folder / f".{fingerprint}.{os.getpid()}"
        with writing_to(self._folder):
            self._folder.mkdir(parents=True, exist_ok=True)
            try:
                partial.write_text(json.dumps(record), encoding="utf-8")
                partial.replace(self._folder / f"{fingerprint}.json")
            finally:
                partial.unlink(missing_ok=True)
