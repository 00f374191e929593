"""The hidden folder in which a result grows, and the clearing of those that killed runs left.

Its process holds a lock in it, which the system frees however that process ends. So no process is
signalled or looked up by a number, which may have been reused or belong to another container.
"""

import shutil
import socket
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

_PREFIX, _LOCK, _HOST = ".uavsim-", ".lock", ".host"
_NO_LOCK = (OSError, NotImplementedError)  # another process has it, or the disk has no locks


def new_folder(parent: Path, prefix: str) -> Path:
    """Not `mkdtemp`: on Windows its owner-only rights stay with the files that are moved out."""
    folder = parent / f"{prefix}{uuid.uuid4().hex[:12]}"
    folder.mkdir()
    return folder


@contextmanager
def scratch_in(parent: Path) -> Iterator[Path]:
    for other in parent.glob(f"{_PREFIX}*"):
        if _abandoned(other):
            shutil.rmtree(other, ignore_errors=True)
    scratch = new_folder(parent, _PREFIX)
    with ExitStack() as leaving:
        leaving.callback(shutil.rmtree, scratch, ignore_errors=True)
        with suppress(*_NO_LOCK):
            leaving.enter_context(FileLock(scratch / _LOCK, timeout=0))
            # Only now, so that a folder that is not yet locked is never taken for abandoned.
            (scratch / _HOST).write_bytes(socket.gethostname().encode())
        yield scratch


def keep_if_killed(scratch: Path) -> None:
    """For when it is about to hold the only copy of something."""
    (scratch / _HOST).unlink(missing_ok=True)


def _abandoned(scratch: Path) -> bool:
    try:
        # On a shared disk, another machine's lock may not show here.
        if (scratch / _HOST).read_bytes() != socket.gethostname().encode():
            return False
        with FileLock(scratch / _LOCK, timeout=0):
            return (scratch / _HOST).exists()
    except _NO_LOCK:
        return False
