"""`uavsim export`."""

from pathlib import Path

from uavsim.cli.terminal import print_table, wrapped_rows
from uavsim.report.pilots.deployment import WARNING
from uavsim.report.pilots.export import export
from uavsim.results.folder import kind_of


def export_folder(folder: Path, origin: list[float] | None) -> None:
    out = export(folder, origin=origin)
    rows = [("Sheet", str(out / "deployment.csv")), ("Map", str(out / "event.kml"))]
    if missions := len(list(out.glob("missions/uav-*.plan"))):
        rows.append(("Missions", f"{missions:,} in {out / 'missions'}"))
    elif kind_of(folder) == "size":
        rows += wrapped_rows("Missions", "To get them, run an option's scenario and export that.")
    print_table([*rows, *wrapped_rows("Warning", WARNING)])
