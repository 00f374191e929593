"""Output folders. New files replace our old ones only when all are whole; others' are left alone.

`manifest.json` lists the files that are ours, and says what kind of result they make.
"""

import json
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from uavsim.errors import InputError, OutputError
from uavsim.results.scratch import keep_if_killed, scratch_in

FORMAT_VERSION = 3
_MANIFEST = "manifest.json"


def default_folder(name: str, kind: str) -> Path:
    """outputs/NAME, unless that would replace a result of another kind."""
    safe = re.sub(r"[^\w.-]+", "_", name).strip("._-")[:60] or "scenario"
    folder = Path("outputs") / safe
    # A sweep or a sizing that was stopped has only its finished runs to show what the folder is.
    stopped = (folder / "runs").is_dir() and kind != "size"
    held = kind_of(folder) or ("sweep" if stopped else kind)
    return folder if held == kind else folder.with_name(f"{safe}-{kind}")


def kind_of(folder: Path) -> str | None:
    """Whether a folder holds a "run", a "sweep", a "size" or a "plan"; None if none of ours."""
    return _manifest(folder).get("kind")


def kind_held(folder: Path, summary: dict[str, Any]) -> str:
    """As `kind_of`, but a folder that has lost its manifest is told by its summary."""
    telling = {"cells": "plan", "keys": "sweep", "tried": "size"}
    return kind_of(folder) or next((telling[key] for key in telling if key in summary), "run")


def write_json(path: Path, content: Any) -> None:
    path.write_text(json.dumps(content, indent=2, allow_nan=False) + "\n", encoding="utf-8")


class _Fields(dict[str, Any]):
    """An object from a JSON file, which blames the file for a key that it lacks."""

    def __init__(self, path: Path, fields: dict[str, Any]) -> None:
        super().__init__(fields)
        self._path = path

    def __missing__(self, key: str) -> NoReturn:
        raise InputError(f"{self._path} is damaged: it has no {key}")


def read_summary(folder: Path, *, strict: bool = False) -> dict[str, Any]:
    """A folder's summary.json, if this release can read it. `strict` gives `_Fields`."""
    path = folder / "summary.json"
    hook = partial(_Fields, path) if strict else None
    try:
        summary: dict[str, Any] = json.loads(path.read_text(encoding="utf-8-sig"), object_hook=hook)
        newer = summary["format_version"] > FORMAT_VERSION
    except OSError as error:
        raise InputError(
            f"{folder} is not a result folder: {path.name}: {error.strerror}"
        ) from None
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged, or was not written by uavsim") from None
    if newer:
        raise InputError(
            f"{path} has format_version {summary['format_version']}, and this uavsim reads up to "
            f"{FORMAT_VERSION}; upgrade uavsim to open it"
        )
    return summary


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Turn the system's refusals, such as a full disk, into our own error."""
    try:
        yield
    except OSError as error:
        raise OutputError(f"cannot write to {folder}: {error.strerror or error}") from None


@contextmanager
def staged(
    folder: Path, kind: str, names: Iterable[str] = (), *, add: bool = False
) -> Iterator[Path]:
    """Give an empty folder to write files in, and move them to `folder` if all goes well.

    They replace the earlier result, or join it if `add`. `names` are the files to come: they and
    the folder are checked at once, before any long work inside the block.
    """
    with writing_to(folder):
        _refuse_strangers(folder, [*names, _MANIFEST])
        missing = [parent for parent in (folder, *folder.parents) if not parent.exists()]
        if folder.exists() and not folder.is_dir():
            raise OutputError(f"cannot write to {folder}: it is a file, not a folder")
        folder.mkdir(parents=True, exist_ok=True)
        try:
            with scratch_in(folder) as stage:
                (stage / "new").mkdir()
                write_json(stage / _MANIFEST, {})  # finds a disk that is already full
                yield stage / "new"
                _publish(stage, folder, kind, add)
        finally:
            for made in missing:
                if made.is_dir() and not any(made.iterdir()):
                    made.rmdir()


def check_folder(folder: Path, names: Iterable[str]) -> None:
    """Raise now what writing these files would raise later."""
    with staged(folder, "", names):
        pass


def _manifest(folder: Path) -> dict[str, Any]:
    try:
        manifest = json.loads((folder / _MANIFEST).read_text(encoding="utf-8"))
        # Plain names only, so that an edited manifest cannot reach outside its folder.
        files = {name for name in manifest["files"] if re.fullmatch(r"\w[\w.-]*", name)}
        return {"kind": manifest["uavsim"], "files": files | {_MANIFEST}}
    except (OSError, ValueError, KeyError, TypeError):
        return {"files": set()}


def _refuse_strangers(folder: Path, names: Iterable[str]) -> None:
    ours = _manifest(folder)["files"]
    for name in names:
        if (name not in ours and os.path.lexists(folder / name)) or (folder / name).is_dir():
            raise OutputError(
                f"{folder / name} was not written by uavsim, and would be overwritten; "
                "move it, or choose another folder"
            )


def _publish(stage: Path, folder: Path, kind: str, add: bool) -> None:
    new = sorted(path.name for path in (stage / "new").iterdir() if path.is_file())
    if not new:
        return
    _refuse_strangers(folder, new)
    ours = {name for name in _manifest(folder)["files"] if (folder / name).is_file()}
    kept = ours - {*new, _MANIFEST} if add else set()
    write_json(stage / "new" / _MANIFEST, {"uavsim": kind, "files": sorted({*new, *kept})})
    moves = [(folder / name, stage / name) for name in sorted(ours - kept)]
    moves += [(stage / "new" / name, folder / name) for name in (_MANIFEST, *new)]
    keep_if_killed(stage)  # the earlier result is about to be moved into it
    done: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            done.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(done):
            if not source.exists():
                target.replace(source)
        raise
