"""Positions in metres, from a file's own numbers. NaN stands for no position."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from uavsim import limits
from uavsim.errors import InputError
from uavsim.formats.reading import Reading, quoted
from uavsim.units import Bools, Floats

METRES_PER = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": 0.3048}
_TRUE_TO_SCALE_M = 500_000.0  # this far east or west of its origin, the map stretches by 0.3%
SAME_MAP_DEG = 30.0  # of longitude; much further, and the projection has no answer
_ROOM_M = 4.0  # nobody simulates a crowd that fits in this
_CRS_MARGIN_DEG = 5.0  # countries stretch a zone beyond its edges
_AT_THE_SITE_M = 5000.0  # a system whose origin is this near is the site's own

LineOf = Callable[[int], int | str | None]


@dataclass(frozen=True)
class Positions:
    """Checked positions that are not yet on the map: x and y in metres, or lon and lat."""

    x: Floats
    y: Floats
    in_degrees: bool

    def known(self) -> Bools:
        known = np.isfinite(self.x) & np.isfinite(self.y)
        if self.in_degrees:  # what a receiver writes while it has no fix
            known &= (self.x != 0) | (self.y != 0)
        return known

    def rows(self, rows: Bools) -> "Positions":
        return self if rows.all() else Positions(self.x[rows], self.y[rows], self.in_degrees)

    def to_metres(self, reading: Reading) -> tuple[Floats, Floats]:
        if not self.in_degrees or not self.x.size:
            return self.x, self.y
        try:
            x_m, y_m = reading.frame.to_metres(self.y, self.x)
        except InputError as error:
            raise reading.error(str(error)) from None
        reading.count(
            np.count_nonzero((abs(x_m) > _TRUE_TO_SCALE_M) | (abs(y_m) > _TRUE_TO_SCALE_M)),
            "position",
            "Found {} over 500 km from the map's origin; look for wild fixes or swapped degrees.",
        )
        return x_m, y_m


def check_positions(
    x: Floats,
    y: Floats,
    unit: str | None,
    reading: Reading,
    line_of: LineOf = lambda _: None,
    *,
    measured: bool = True,
) -> Positions:
    """Apply the unit and check the range. With no unit, x and y are metres unless in doubt.

    Under a `crs`, (0, 0) stands for no position. The exception is the origin of a site's own
    system, in a drawing or a simulation, which is not `measured`.
    """
    if reading.options.crs is not None:
        (x, y), unit = _to_wgs84(x, y, unit, reading, line_of, measured), "degrees"
    if unit == "degrees":
        # Some sources count longitude from 0 to 360.
        if (row := _first_beyond(y, 90.0, x, 360.0)) is not None:
            raise reading.error(
                f"lat {y[row]:.10g}, lon {x[row]:.10g} is not a place in degrees; "
                "check that the two are not swapped, and not in metres",
                line_of(row),
            )
        return Positions(x, y, in_degrees=True)
    if unit is None:
        _check_not_degrees(x, y, reading)
    if unit not in (None, "m"):
        x, y = x * METRES_PER[unit], y * METRES_PER[unit]
    if (row := _first_beyond(x, limits.MAX_COORDINATE_M, y, limits.MAX_COORDINATE_M)) is not None:
        raise reading.error(
            f"x {x[row]:g}, y {y[row]:g} is beyond the limit of {limits.MAX_COORDINATE_M:,.0f} m",
            line_of(row),
        )
    return Positions(x, y, in_degrees=False)


def _first_beyond(a: Floats, a_limit: float, b: Floats, b_limit: float) -> int | None:
    rows = np.flatnonzero((a > a_limit) | (a < -a_limit) | (b > b_limit) | (b < -b_limit))
    rows = rows[np.isfinite(a[rows]) & np.isfinite(b[rows])]
    return int(rows[0]) if rows.size else None


def _check_not_degrees(x: Floats, y: Floats, reading: Reading) -> None:
    """Degrees taken for metres make a small patch that is far from (0, 0) for its size."""
    step = len(x) // 10_000 + 1
    xy = np.column_stack([x[::step], y[::step]])
    xy = xy[np.isfinite(xy).all(axis=1) & xy.any(axis=1)]
    if not xy.size:
        return
    # The middle of the values, so that a few wild fixes hide nothing.
    low, high = np.quantile(xy, [0.1, 0.9], axis=0, method="nearest")
    nearer, further = np.sort(np.maximum(abs(low), abs(high)))
    if nearer > 90 or not 1 < further <= 180:
        return
    spread, offset = (high - low).max(), np.maximum(low, -high).max()
    finely_written = (abs(xy - xy.round(3 if spread == 0 else 2)) > 1e-9).any()
    advice = reading.advice(
        'set unit = "degrees" if x is longitude and y is latitude, '
        'or unit = "m" if they are metres',
        "head them lon and lat, or x_m and y_m if they are metres",
    )
    if 0 < spread < 0.2 or (finely_written and spread < np.clip(offset / 5, 1, _ROOM_M)):
        raise reading.error(f"x and y look like degrees; {advice}")
    if 0 < spread < offset and (xy % 1).any():
        reading.note(f"x and y were read as metres, but may be degrees; {advice}.")


def _to_wgs84(
    x: Floats, y: Floats, unit: str | None, reading: Reading, line_of: LineOf, measured: bool
) -> tuple[Floats, Floats]:
    """Longitude and latitude from easting and northing, whatever order `crs` gives its axes."""
    import pyproj

    name = f"crs = {quoted(str(reading.options.crs))}"
    try:
        crs = pyproj.CRS(reading.options.crs)
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        crs = None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        raise reading.error(f'{name} is not a known system of map coordinates, as "EPSG:32632" is')
    if crs.is_projected and unit == "degrees":
        reading.note(f"The positions are in degrees, so {name} was not used.")
        return x, y
    scale = 1.0
    if crs.is_projected and unit in METRES_PER:
        scale = METRES_PER[unit] / crs.axis_info[0].unit_conversion_factor
        scale = 1.0 if abs(scale - 1) < 1e-5 else scale  # a survey's own foot
    given = Positions(x, y, in_degrees=True).known()
    if crs.is_projected and not measured:
        is_near = np.hypot(x[given], y[given]) * scale < _AT_THE_SITE_M
        if is_near.any() if given.any() else not crs.area_of_use:
            given = np.isfinite(x) & np.isfinite(y)
    lon, lat = np.where(given, transformer.transform(x * scale, y * scale), np.nan)
    if (lost := given & ~(np.isfinite(lon) & (abs(lat) <= 90))).any():
        row = int(lost.argmax())
        raise reading.error(f"x {x[row]:g}, y {y[row]:g} is not a place in {name}", line_of(row))
    if area := crs.area_of_use:
        east_of_edge = (lon - area.west + _CRS_MARGIN_DEG) % 360
        outside = east_of_edge > ((area.east - area.west) % 360 or 360) + 2 * _CRS_MARGIN_DEG
        outside |= (lat < area.south - _CRS_MARGIN_DEG) | (lat > area.north + _CRS_MARGIN_DEG)
        advice = "check it, and that x is the easting"
        reading.count(
            outside.sum(), "position", f"Found {{}} outside the area of {name}; {advice}."
        )
    return lon, lat
