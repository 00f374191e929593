"""The hover points that the way round crowded ground put out of reach, or made late."""

from collections.abc import Iterator
from dataclasses import dataclass

from uavsim.metrics.advice import EASIER_REACH

_LATE_S = 120.0


@dataclass
class Reach:
    unreached: int = 0
    late: int = 0
    longest_detour_s: float = 0.0

    def add(self, unreached: int, detours_s: list[float]) -> None:
        """One decision. A detour is how much longer a flight takes than the straight line."""
        self.unreached += unreached
        self.late += sum(detour_s > _LATE_S for detour_s in detours_s)
        self.longest_detour_s = max([self.longest_detour_s, *detours_s])

    def notes(self) -> Iterator[str]:
        if self.unreached:
            yield (
                f"{self.unreached:,} of the hover points could not be reached, as no UAV had a way "
                f"there and back within its battery that keeps off crowded ground; {EASIER_REACH}"
            )
        if self.late:
            yield (
                f"{self.late:,} of the hover points could not be reached in time, as the way round "
                f"crowded ground took from {_LATE_S:g} s to {self.longest_detour_s:,.0f} s longer "
                f"than a straight one; {EASIER_REACH}"
            )
