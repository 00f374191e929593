"""From crowd settings to the population of users."""

import math
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from uavsim.crowd import settings
from uavsim.crowd.hotspots import hotspot_paths
from uavsim.crowd.paths import Paths
from uavsim.crowd.population import Population
from uavsim.crowd.race import generated_field, race_paths, replayed_field
from uavsim.crowd.spectators import spectator_paths
from uavsim.crowd.venue import out_of_reach_notes, venue_paths
from uavsim.crowd.walks import Walker
from uavsim.formats.races import read_splits
from uavsim.formats.tracks import read_tracks
from uavsim.formats.types import Tracks
from uavsim.geometry.course import Course
from uavsim.geometry.projection import MapFrame
from uavsim.streams import Stream, stream


def track_paths(tracks: Tracks, max_gap_s: float) -> Paths:
    return Paths(
        np.array(tracks.ids, dtype=object),
        tracks.starts[:-1].copy(),
        tracks.starts[1:].copy(),
        # Compiled code would be built afresh for read-only or strided arrays.
        np.require(tracks.time_s, requirements=["C", "W"]),
        np.require(tracks.x_m, requirements=["C", "W"]),
        np.require(tracks.y_m, requirements=["C", "W"]),
        max_gap_s=math.inf if tracks.always_present else max_gap_s,
        always_present=tracks.always_present,
    )


@dataclass
class CrowdBuilder:
    """Builds a scenario's crowds, and gathers the notes from their files."""

    crowds: tuple[settings.CrowdSettings, ...]
    seed: int
    duration_s: float | None
    frame: MapFrame
    course: Course | None
    notes: list[str] = field(default_factory=list)
    walk: Walker = field(default_factory=Walker)
    _built: dict[int, Paths] = field(default_factory=dict)

    def population(self) -> Population:
        crowds = [self._users(index) for index in range(len(self.crowds))]
        shares = [crowd.active_share for crowd in self.crowds]
        return Population(crowds, settings.names_of(self.crowds), self.walk, shares)

    def under_seed(self, seed: int) -> Self:
        """The same crowds, to be drawn again. Recorded tracks are not read twice."""
        tracks = {i: paths for i, paths in self._built.items() if self.crowds[i].kind == "trace"}
        return replace(self, seed=seed, notes=[], _built=tracks)

    def _users(self, index: int) -> Paths:
        """Those who want data. A larger share keeps everyone who was in a smaller one."""
        everyone = self._everyone(index)
        order = stream(self.seed, Stream.ACTIVE, index).permutation(len(everyone))
        return everyone.only(np.sort(order[: round(len(order) * self.crowds[index].active_share)]))

    def _everyone(self, index: int) -> Paths:
        if index not in self._built:
            rng = stream(self.seed, Stream.CROWD, index)
            self._built[index] = self._paths(self.crowds[index], rng)
        return self._built[index]

    def _paths(self, crowd: settings.CrowdSettings, rng: np.random.Generator) -> Paths:
        match crowd:
            case settings.HotspotsCrowd():
                return hotspot_paths(crowd, rng)
            case settings.VenueCrowd():
                self.notes += out_of_reach_notes(crowd, self.walk)
                return venue_paths(crowd, rng, self.duration_s, self.walk)
            case settings.TraceCrowd():
                tracks = read_tracks(crowd.path, crowd, self.frame)
                self.notes += [f"{crowd.path.name}: {note}" for note in tracks.notes]
                return track_paths(tracks, crowd.max_gap_s)
            case settings.RaceCrowd():
                return self._race(crowd, rng)
            case settings.SpectatorsCrowd():
                assert self.course is not None
                race = [other.kind for other in self.crowds].index("race")
                return spectator_paths(crowd, self._everyone(race), self.course, rng)

    def _race(self, crowd: settings.RaceCrowd, rng: np.random.Generator) -> Paths:
        assert self.course is not None
        if crowd.splits is None:
            runners = generated_field(crowd, self.course.length_m, rng)
        else:
            splits = read_splits(crowd.splits)
            runners = replayed_field(splits, self.course.length_m)
            notes = (*splits.notes, *runners.notes)
            self.notes += [f"{crowd.splits.name}: {note}" for note in notes]
        return race_paths(crowd, runners, self.course, rng)
