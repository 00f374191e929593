"""A run's input files: their digest, and copies for workers that share no disk."""

import hashlib
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from uavsim.errors import InputError
from uavsim.formats.source import input_files, with_sidecars
from uavsim.frames import FrameFile
from uavsim.scenario.files import replace_paths


@dataclass(frozen=True)
class Parcel:
    """A file, folder or pattern with its contents. Names are relative to one common folder."""

    name: str
    files: dict[str, bytes]

    @classmethod
    def of(cls, path: Path) -> "Parcel":
        if isinstance(path, FrameFile):
            return cls(path.name, {path.name: path.copy_bytes})
        found = [part for file in input_files(path) for part in with_sidecars(file)]
        root = next(up for up in path.parents if all(up in file.parents for file in found))
        try:
            files = {file.relative_to(root).as_posix(): file.read_bytes() for file in found}
        except OSError as error:
            raise InputError(f"{error.filename}: {error.strerror}") from None
        return cls(path.relative_to(root).as_posix(), files)

    @cached_property
    def digest(self) -> str:
        listing = [(name, hashlib.sha256(data).hexdigest()) for name, data in self.files.items()]
        return hashlib.sha256(repr((self.name, listing)).encode()).hexdigest()

    def unpack(self, folder: Path) -> Path:
        for name, data in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)
        return folder / self.name


class Parcels:
    """Reads each input once, so every run of a sweep sees the same bytes."""

    def __init__(self) -> None:
        self._parcel_of = cache(Parcel.of)

    def take_from(self, settings: dict[str, Any]) -> list[Parcel]:
        """Swap each path in `settings` for its parcel's digest, and return those parcels."""
        taken = []

        def digest(path: str | FrameFile) -> str:
            taken.append(self._parcel_of(Path(path) if isinstance(path, str) else path))
            return taken[-1].digest

        replace_paths(settings, digest, str | FrameFile)
        return taken
