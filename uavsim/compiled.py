"""How hot loops are compiled: by Numba, with a cache that no change to the source outlives."""

import contextlib
import hashlib
import logging
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, NullCache
from numba.extending import overload, register_jitable

_Function = TypeVar("_Function", bound=Callable[..., Any])
_IMPORT = re.compile(r"^(?:from|import) (uavsim[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)
_KERNEL = {"error_model": "numpy", "_nrt": False}
_INLINED = _KERNEL | {"forceinline": True, "fastmath": {"contract", "reassoc"}}


def compiled(function: _Function) -> _Function:
    """Compile on first call. Division by zero gives inf, as in NumPy, so loops can vectorise."""
    # Numba watches only a function's own file. It names cache files after the function, so with
    # the digest in that name, one made from other source is never even opened.
    function.__qualname__ += f"_{_digest(function.__module__)}"
    dispatcher = numba.njit(function, error_model="numpy")
    dispatcher._cache = _NoCache()
    if _source(function.__module__):
        with contextlib.suppress(RuntimeError):  # neither the install nor the home can hold one
            dispatcher._cache = _Cache(function)
    return cast(_Function, dispatcher)


def kernel(function: _Function) -> _Function:
    """Compile into its callers. It may not make or return arrays, so passing them costs nothing."""
    return cast(_Function, register_jitable(**_KERNEL)(function))


def inlined(function: _Function) -> _Function:
    """A `kernel` for use inside vectorised loops. Its arithmetic may be fused and regrouped."""
    return cast(_Function, register_jitable(**_INLINED)(function))


def compiled_form_of(plain: Callable[..., Any]) -> Callable[[Callable[..., Any]], None]:
    """Have compiled code inline another function wherever it calls `plain`."""

    def register(function: Callable[..., Any]) -> None:
        overload(plain, jit_options=_INLINED, strict=False)(lambda *_: function)

    return register


def either_way(function: _Function) -> _Function:
    """Plain Python when Python calls it, and compiled into any compiled function that does."""
    return cast(_Function, register_jitable(error_model="numpy")(function))


@cache
def _source(module: str) -> str:
    path = Path(__file__).parent.joinpath(*module.split(".")[1:])
    file = path / "__init__.py" if (path / "__init__.py").is_file() else path.with_suffix(".py")
    return file.read_text(encoding="utf-8") if file.is_file() else ""


@cache
def _digest(module: str) -> str:
    """Of a module and all that it imports, however indirectly: constants are compiled in too."""
    reached = [module]
    for importer in reached:
        for source, names in _IMPORT.findall(_source(importer)):
            modules = [source, *(f"{source}.{name}" for name in re.findall(r"\w+", names))]
            reached += [name for name in modules if name not in reached and _source(name)]
    return hashlib.sha256("".join(map(_source, reached)).encode()).hexdigest()[:12]


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's cache of one function, which survives damage and clears away outdated files."""

    def load_overload(self, *signature: Any) -> Any:
        try:
            if loaded := super().load_overload(*signature):
                return loaded
        except Exception:  # a file that was cut short can raise nearly anything when unpickled
            try:
                self.flush()
            except OSError:
                self.disable()
        _explain_pause()
        stem = Path(self._py_func.__code__.co_filename).stem
        for path in Path(self.cache_path).glob(f"{stem}.*.nb[ic]"):
            if _digest(self._py_func.__module__) not in path.name:
                with contextlib.suppress(OSError):
                    path.unlink()
        return None


class _NoCache(NullCache):  # type: ignore[misc]
    def load_overload(self, *_: Any) -> None:
        _explain_pause()


@cache
def _explain_pause() -> None:
    logging.getLogger("uavsim").warning(
        "Compiling the inner loops. This takes about a minute, and is cached if it can be."
    )
