"""Placers by name: the built-in ones, and those installed under `uavsim.placers`."""

from importlib import import_module
from importlib.metadata import entry_points
from typing import TYPE_CHECKING, cast

from uavsim.errors import InputError, suggestion

if TYPE_CHECKING:
    from uavsim.placement.problem import Placer

# Each is a module of this package with a function `place`, imported only when it is used.
BUILT_IN = {"ddp": "ddp.algorithm", "search": "search.placer"} | {
    name: f"baselines.{name}" for name in ("kmeans", "spiral", "grid", "none")
}
_GROUP = "uavsim.placers"


def check_placer(name: str) -> None:
    if name in BUILT_IN:
        return
    known = [*BUILT_IN, *sorted(entry_points(group=_GROUP).names)]
    if name not in known:
        raise InputError(
            f"controller.placer: {name!r} is not one of {', '.join(known)}{suggestion(name, known)}"
        )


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
    return f"custom:{getattr(placer, '__name__', type(placer).__name__)}"
