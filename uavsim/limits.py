"""Sizes above which input is refused, before the memory is spent. All are far above real use."""

from uavsim.errors import InputError

MAX_FILE_BYTES = 2 * 1024**3  # after decompression
# Above this size, a compressed file may unpack to only so many times its own. Data gives 3 to 25.
ANY_RATIO_BYTES = 256 * 1024**2
MAX_COMPRESSION_RATIO = 50
MAX_JSON_VALUES = 30_000_000  # held at once, at about 70 bytes each
MAX_FIXES = 50_000_000
MAX_PEOPLE = 1_000_000
MAX_UAVS = 5_000
MAX_GROUND_STATIONS = 10_000
MAX_BUILDINGS = 1_000_000
MAX_PBF_BYTES = 256 * 1024**2
MAX_MAP_VERTICES = 30_000_000
MAX_ZONES = 100_000
MAX_EVENTS = 20_000
MAX_CROWD_EVENTS = 5_000  # each adds to the walks that the next one has to lay out again
MAX_SAMPLES = 2_000_000
MAX_UAV_SAMPLES = 100_000_000
MAX_PROPAGATED_LINKS = 50_000_000
MAX_MANAGED_LINKS = 500_000_000
MAX_RUNS = 100_000
MAX_COORDINATE_M = 1e8
MAX_DURATION_S = 1e9


def check_limit(count: float, limit: float, what: str, source: str) -> None:
    """Refuse `count` of `what` if it is above `limit`. `source` is the file or key to blame."""
    if count > limit:
        raise InputError(f"{source}: {count:,.0f} {what} is above the limit of {limit:,.0f}")
