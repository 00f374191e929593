"""The one way in which hot loops are compiled: by Numba, with its cache on where it can be."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile on first call. Division by zero gives inf, as in NumPy, so loops can vectorise."""
    try:
        dispatcher = numba.njit(function, cache=True, error_model="numpy")
    except RuntimeError:  # neither the install nor the home folder can hold a cache
        dispatcher = numba.njit(function, error_model="numpy")
    return cast(_Function, dispatcher)


class _FirstCompileNotice(event.Listener):  # type: ignore[misc]
    """Explains the pause, once. Numba raises the event only when its cache has missed."""

    told = False

    def on_start(self, started: Any) -> None:
        if not self.told and started.data["dispatcher"].py_func.__module__.startswith("uavsim."):
            self.told = True
            logging.getLogger("uavsim").warning(
                "Compiling the inner loops. This takes up to a minute, and is cached if it can be."
            )

    def on_end(self, ended: Any) -> None:
        """Numba requires this method."""


event.register("numba:compile", _FirstCompileNotice())
