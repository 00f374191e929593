"""A folder's copy of the crowded ground, so that its maps need no rehearsal."""

from pathlib import Path
from typing import TYPE_CHECKING

from uavsim.errors import InputError

if TYPE_CHECKING:
    from shapely import MultiPolygon

CROWDED_FILE = "crowded_m.geojson"


def write_crowded(crowded: "MultiPolygon | None", stage: Path) -> None:
    if crowded is not None:
        from shapely import to_geojson

        (stage / CROWDED_FILE).write_text(to_geojson(crowded) + "\n", encoding="utf-8")


def read_crowded(folder: Path) -> "MultiPolygon | None":
    if not (path := folder / CROWDED_FILE).is_file():
        return None
    import shapely

    crowded = shapely.from_geojson(path.read_text("utf-8-sig", "replace"), on_invalid="ignore")
    if not isinstance(crowded, shapely.MultiPolygon) or not crowded.is_valid:
        raise InputError(f"{path} is damaged: it should be one MultiPolygon")
    return crowded
