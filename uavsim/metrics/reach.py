"""The hover points that the way round crowded ground put out of reach, or made late."""

from collections.abc import Iterator

from uavsim.metrics.advice import EASIER_REACH

_LATE_S = 120.0


def reach_notes(unreached: int, detours_s: list[float]) -> Iterator[str]:
    """A detour is how much longer a flight took than the straight line."""
    if unreached:
        yield (
            f"{unreached:,} of the hover points could not be reached, as no UAV had a way "
            f"there and back within its battery that keeps off crowded ground; {EASIER_REACH}"
        )
    if late := sum(detour_s > _LATE_S for detour_s in detours_s):
        yield (
            f"{late:,} of the hover points could not be reached in time, as the way round "
            f"crowded ground took from {_LATE_S:g} s to {max(detours_s):,.0f} s longer "
            f"than a straight one; {EASIER_REACH}"
        )
