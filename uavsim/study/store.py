"""Finished runs, kept under their fingerprints so that a sweep can carry on where it stopped."""

import json
import os
from pathlib import Path

from uavsim.results.folder import writing_to
from uavsim.study.job import Record


class RunStore:
    def __init__(self, sweep_folder: Path) -> None:
        self._folder = sweep_folder / "runs"

    def get(self, fingerprint: str) -> Record | None:
        """None if the run is missing or its file is damaged."""
        try:
            record = json.loads((self._folder / f"{fingerprint}.json").read_bytes())
            return {part: dict(record[part]) for part in ("figures", "curve", "ages")}
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def put(self, fingerprint: str, record: Record) -> None:
        partial = self._folder / f".{fingerprint}.{os.getpid()}"
        with writing_to(self._folder):
            self._folder.mkdir(parents=True, exist_ok=True)
            try:
                partial.write_text(json.dumps(record), encoding="utf-8")
                partial.replace(self._folder / f"{fingerprint}.json")
            finally:
                partial.unlink(missing_ok=True)
