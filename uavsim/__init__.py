"""A discrete-event simulator of drone base stations serving moving flash crowds.

The names in `__all__` are the public interface. Each is imported on first use, so that the
command line starts without loading the numerical libraries.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from uavsim.version import __version__

if TYPE_CHECKING:
    from uavsim.api.instant import check_plan, evaluate, place, propagate, users_at
    from uavsim.api.simulate import simulate
    from uavsim.errors import InputError, Interrupted, OutputError, SweepError, UavsimError
    from uavsim.placement.constraints import Constraint
    from uavsim.placement.problem import Plan, Problem
    from uavsim.placement.registry import find_placer
    from uavsim.radio.cells import Cells
    from uavsim.radio.gains.every_link import Propagation
    from uavsim.radio.gains.loss_table import tabulate_loss
    from uavsim.radio.links import Links
    from uavsim.report.notebook import plot
    from uavsim.report.pilots.export import export
    from uavsim.report.redraw import write_report
    from uavsim.results.run import Result, load_result
    from uavsim.scenario.files import load_scenario
    from uavsim.scenario.model import Scenario
    from uavsim.sim.script import Live
    from uavsim.study.sizing.size import size
    from uavsim.study.sweep import sweep

_HOMES = {
    "errors": ("InputError", "Interrupted", "OutputError", "SweepError", "UavsimError"),
    "placement.constraints": ("Constraint",),
    "placement.problem": ("Plan", "Problem"),
    "placement.registry": ("find_placer",),
    "radio.cells": ("Cells",),
    "radio.gains.every_link": ("Propagation",),
    "radio.gains.loss_table": ("tabulate_loss",),
    "radio.links": ("Links",),
    "report.notebook": ("plot",),
    "report.pilots.export": ("export",),
    "report.redraw": ("write_report",),
    "results.run": ("Result", "load_result"),
    "scenario.files": ("load_scenario",),
    "scenario.model": ("Scenario",),
    "api.instant": ("check_plan", "evaluate", "place", "propagate", "users_at"),
    "api.simulate": ("simulate",),
    "sim.script": ("Live",),
    "study.sizing.size": ("size",),
    "study.sweep": ("sweep",),
}

__all__ = [
    "Cells",
    "Constraint",
    "InputError",
    "Interrupted",
    "Links",
    "Live",
    "OutputError",
    "Plan",
    "Problem",
    "Propagation",
    "Result",
    "Scenario",
    "SweepError",
    "UavsimError",
    "__version__",
    "check_plan",
    "evaluate",
    "export",
    "find_placer",
    "load_result",
    "load_scenario",
    "place",
    "plot",
    "propagate",
    "simulate",
    "size",
    "sweep",
    "tabulate_loss",
    "users_at",
    "write_report",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"uavsim.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module 'uavsim' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
