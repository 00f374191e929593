"""Placers by name: the built-in ones, and those installed under `uavsim.placers`."""

import shlex
from importlib import import_module
from importlib.metadata import entry_points
from typing import TYPE_CHECKING, TypeAlias, cast, overload

from uavsim.errors import InputError, suggestion
from uavsim.placement.from_file import FilePlacer, names_a_file

if TYPE_CHECKING:
    from uavsim.placement.problem import Placer

# Each is a module of this package with a function `place`, imported only when it is used.
BUILT_IN = {"ddp": "ddp.algorithm", "search": "search.placer"} | {
    name: f"baselines.{name}" for name in ("kmeans", "spiral", "grid", "none")
}
_GROUP = "uavsim.placers"
GivenPlacer: TypeAlias = "Placer | str | None"  # as an argument; None leaves it to the scenario
OWN = "custom:"  # before the recorded name of a user's own placer


def check_placer(name: str) -> None:
    if name in BUILT_IN:
        return
    known = [*BUILT_IN, *sorted(entry_points(group=_GROUP).names)]
    if name in known:
        return
    if name.startswith(OWN):
        raise InputError(f"controller.placer: {how_to_repeat(name)}")
    if names_a_file(name):
        raise InputError(
            f"controller.placer: a scenario never names code, so give {name!r} as --placer, "
            "or as placer= in Python"
        )
    raise InputError(
        f"controller.placer: {name!r} is not one of {', '.join(known)}{suggestion(name, known)}"
    )


def how_to_repeat(recorded: str) -> str:
    """For a run whose placer was the user's own. It is one printable line."""
    own = "".join(mark if mark.isprintable() else "?" for mark in recorded.removeprefix(OWN))
    flag = f"--placer {shlex.quote(own) if names_a_file(own) else 'FILE.py:FUNCTION'}"
    return (
        f"The placer {own} is the user's own code, which a scenario never loads. "
        f"To repeat the run, give scenario.toml with {flag}, or with placer= in Python."
    )


@overload
def given_placer(placer: "str | Placer") -> "str | Placer": ...
@overload
def given_placer(placer: None) -> None: ...
def given_placer(placer: "str | Placer | None") -> "str | Placer | None":
    """A placer from an argument, where it may be FILE.py:FUNCTION. Not for a scenario's names."""
    if isinstance(placer, str) and names_a_file(placer):
        return FilePlacer.read(placer.removeprefix(OWN))
    if isinstance(placer, str):
        check_placer(placer)
    elif placer is not None and not callable(placer):
        raise InputError(
            f"a placer is a name, FILE.py:FUNCTION or a callable, not {type(placer).__name__}"
        )
    return placer


def find_placer(placer: "str | Placer") -> "Placer":
    """The callable behind a placer's name, to call or wrap in a placer of your own."""
    if callable(placer):
        return placer
    check_placer(placer)
    if placer in BUILT_IN:
        return cast("Placer", import_module(f"uavsim.placement.{BUILT_IN[placer]}").place)
    return cast("Placer", entry_points(group=_GROUP)[placer].load())


def name_of(placer: "str | Placer") -> str:
    """The name to record. A callable's is marked, so that no rerun takes it for another's."""
    if isinstance(placer, str):
        return placer
    if isinstance(placer, FilePlacer):
        return OWN + placer.typed
    return OWN + getattr(placer, "__name__", type(placer).__name__)
