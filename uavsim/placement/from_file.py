"""A placer in a user's file, as FILE.py:FUNCTION. Only an argument names one, never a scenario."""

import ast
import hashlib
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, Self

from uavsim.errors import InputError, suggestion
from uavsim.formats.source import read_bytes

if TYPE_CHECKING:
    from uavsim.placement.problem import Placer, Problem

_MODULE = "uavsim_own_placer"


def names_a_file(text: str) -> bool:
    return any(part.lower().endswith(".py") for part in (text, text.rpartition(":")[0]))


@dataclass(frozen=True)
class FilePlacer:
    """It carries the file's text, so a worker needs no copy, and every run has one version."""

    typed: str
    path: Path
    source: bytes
    neighbours: tuple[str, ...]  # the modules beside the file that it imports
    digest: str  # of the file and of those

    @classmethod
    def read(cls, typed: str) -> Self:
        """The file is run once now, so that a mistake in it is told before any work."""
        file, _, function = typed.rpartition(":")
        if not function.isidentifier():
            raise InputError(f"{typed}: a placer in a file is given as FILE.py:FUNCTION")
        with suppress(RuntimeError):  # an unknown ~user
            file = str(Path(file).expanduser())
        source, path = read_bytes(Path(file)), Path(file).resolve()
        neighbours = _neighbours(source, path.parent, {})
        digest = hashlib.sha256(repr((source, sorted(neighbours.items()))).encode()).hexdigest()
        placer = cls(typed, path, source, tuple(neighbours), digest)
        _ = placer._function
        return placer

    def __call__(self, problem: "Problem") -> Any:
        function = self._function
        with self._running():
            return function(problem)

    def afresh(self) -> Self:
        """Without what earlier runs have left in the file's global variables."""
        return replace(self)

    def __getstate__(self) -> dict[str, Any]:
        # A worker may run another system, with its own kind of path.
        return vars(self.afresh()) | {"path": str(self.path)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, path=Path(state["path"]))

    @cached_property
    def _function(self) -> "Placer":
        if getattr(sys.modules.get(_MODULE), "__digest__", None) != self.digest:
            _forget(self.neighbours)
        sys.modules[_MODULE] = module = ModuleType(_MODULE)  # where dataclasses look for it
        names = vars(module)
        names.update(__file__=str(self.path), __digest__=self.digest)
        with self._running():
            exec(compile(self.source, self.path, "exec"), names)
        file, _, wanted = self.typed.rpartition(":")
        function: Placer | None = names.get(wanted)
        if not callable(function):
            hint = suggestion(wanted, [name for name in names if callable(names[name])])
            raise InputError(f"{file} has no function {wanted}{hint}")
        return function

    @contextmanager
    def _running(self) -> Iterator[None]:
        """The file imports its neighbours as a script does, and an error names its line."""
        sys.path.insert(0, folder := str(self.path.parent))
        try:
            yield
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == str(self.path)]
            where = f"{self.typed}, line {lines[-1]}" if lines else self.typed
            raise InputError(f"{where}: {type(error).__name__}: {error}") from error
        finally:
            with suppress(ValueError):
                sys.path.remove(folder)


def _forget(names: tuple[str, ...]) -> None:
    """Python would go on with these modules as they were before an edit. Libraries are kept."""
    files = {name: getattr(sys.modules.get(name), "__file__", None) or "" for name in names}
    own = {name for name in names if not re.search("(site|dist)-packages", files[name])}
    for name in [name for name in sys.modules if name.split(".")[0] in own]:
        del sys.modules[name]


def _neighbours(source: bytes, folder: Path, found: dict[str, list[bytes]]) -> dict[str, Any]:
    """Add the text of each module or package in `folder` that is imported, directly or not."""
    for name in _imported(source) - {"uavsim", *sys.stdlib_module_names}:
        files = [*folder.glob(f"{name}.py"), *sorted(folder.glob(f"{name}/**/*.py"))]
        if files and name not in found:
            found[name] = [read_bytes(file) for file in files]
            for text in found[name]:
                _neighbours(text, folder, found)
    return found


def _imported(source: bytes) -> set[str]:
    names = []
    with suppress(SyntaxError, ValueError):  # running the file explains these
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names.append(node.module)
    return {name.split(".")[0] for name in names}
