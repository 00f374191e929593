"""The charts of a run's report, and its files. It loads no Matplotlib, which a run may not need."""

from collections.abc import Callable
from functools import partial

from uavsim.report.run.charts import fleet, load, service
from uavsim.report.run.charts.chart import Chart
from uavsim.results.run import Result

# Each group is a PNG file and a part of the page. A function gives None if it has nothing to show.
GROUPS: dict[str, list[Callable[[Result], Chart | None]]] = {
    "timeseries": [
        service.satisfied,
        service.causes,
        load.downlink,
        service.users,
        service.uavs_if_any,
    ],
    "load": [
        *(partial(load.utilisation, direction=direction) for direction in load.COLUMN_PREFIX),
        load.uplink,
        service.admission,
    ],
    "course": [service.along_the_course],
    "fleet": [fleet.states, fleet.battery_range],
}
# "timeseries" has none, as it stands beside the map.
HEADINGS = {"load": "Demand and load", "course": "The race", "fleet": "The fleet"}
RUN_REPORT_FILES = ("report.html", "maps.png", "coverage.png", *(f"{name}.png" for name in GROUPS))


def charts_of(result: Result) -> dict[str, list[Chart]]:
    return {name: [c for make in group if (c := make(result))] for name, group in GROUPS.items()}
