"""Where the service that was planned went, found by scoring some of a run's samples again.

From the plan as the controller saw it to the service delivered, one thing changes at a time, and
each is charged with the satisfied share that its change costs.
"""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from uavsim.crowd.paths import Present
from uavsim.metrics.causes import Cause
from uavsim.placement.problem import Problem, in_allowed_air
from uavsim.radio.cells import ALL_FIELDS, Cells, aims_m, changed
from uavsim.radio.network import Network
from uavsim.scenario.model import Scenario
from uavsim.scenario.schedule import Schedule
from uavsim.units import Bools, Floats, Ints
from uavsim.world.build import World
from uavsim.world.network import build_network, network_under

_SAMPLES = 60
_MARGIN_QUANTILE = 0.95
_ON_THE_WAY = ("outbound", "moving")


class Vacancy(NamedTuple):
    """A hover point whose UAV left before a relief came: lost, or else low on charge."""

    time_s: float
    place_m: tuple[float, float, float]
    lost: bool


class History(NamedTuple):
    world: World  # with what a script did among its events
    people_at: Callable[[float], Present]
    network_at: Callable[[float], Network]
    timeseries: pd.DataFrame
    uavs: pd.DataFrame
    as_ordered: Mapping[float, Cells]  # those on the air at each sample, if their aims are off
    placements: pd.DataFrame
    plans: Sequence[Cells]  # a row of `placements` each
    vacancies: Sequence[Vacancy]
    problem: Problem | None  # any one, for the cell that a circle would get


class _Sample(NamedTuple):
    time_s: float
    satisfied_share: float
    planned: float
    has_plan: bool
    decision: int
    decided_s: float


class Losses:
    def __init__(self, history: History) -> None:
        self._history, self._scenario = history, history.world.scenario
        placements, samples = history.placements, history.timeseries
        samples = samples[samples.users > 0]
        decision = np.searchsorted(placements.time_s, samples.time_s, "right") - 1
        # Row -1 is the time before the first decision. With no plan in force, the next one counts.
        shares = placements.planned_satisfied_share.reindex(range(-1, len(placements)))
        planned = pd.Series(shares.bfill().to_numpy()[decision + 1], samples.index)
        self._samples = samples.assign(
            decision=decision,
            has_plan=shares.notna().to_numpy()[decision + 1],
            planned=planned.fillna(samples.satisfied_share),
        )
        self.planned_share = self._mean(self._samples.planned)
        self.delivered_share = self._mean(self._samples.satisfied_share)

    def by_cause(self) -> dict[Cause, float]:
        """Shares of all user-samples, which add up to the gap. The largest comes first."""
        charged = dict.fromkeys(Cause, 0.0)
        for sample, picks in self._worst().items():
            losses = self._losses_at(sample)
            for cause, loss in losses.items():
                charged[cause] += picks * loss / sum(losses.values())
        charged = {cause: charge for cause, charge in charged.items() if charge > 0}
        scale = (self.planned_share - self.delivered_share) / sum(charged.values())
        return {c: scale * charged[c] for c in sorted(charged, key=lambda c: -charged[c])}

    def margin_that_helps_m(self) -> float | None:
        """How much further people walk than the circles allow, if widening them would pay."""
        samples = [sample for sample in self._worst().elements() if sample.has_plan]
        walks_m = [np.hypot(*np.subtract(*self._stayers_m(sample)).T) for sample in samples]
        if (problem := self._history.problem) is None or not sum(map(len, walks_m)):
            return None
        walked_m = float(np.quantile(np.concatenate(walks_m), _MARGIN_QUANTILE))
        wanted_m = 10 * math.ceil(walked_m / 10)
        if (extra_m := wanted_m - self._scenario.controller.margin_m) <= 0:
            return None
        lost = regained = 0.0
        for sample in samples:
            cells, (_, now_m) = self._history.plans[sample.decision], self._stayers_m(sample)
            wide = problem.cells_over(aims_m(cells), cells.radius_m + extra_m)
            wide = in_allowed_air(changed(wide, channel=cells.channel), problem)
            network = self._history.network_at(sample.decided_s)
            if len(now_m):
                then_m = self._history.people_at(sample.decided_s).xy_m
                narrow = _share(network, now_m, cells)
                lost += _share(network, then_m, cells) - narrow
                regained += _share(network, now_m, wide) - narrow
        return wanted_m if regained > lost / 2 else None

    def launch_share(self) -> float:
        """Of the UAVs that were on their way at the worst samples, the share from a depot."""
        uavs = self._history.uavs
        states = uavs.state[uavs.time_s.isin([sample.time_s for sample in self._worst()])]
        return float((states == "outbound").sum() / max(states.isin(_ON_THE_WAY).sum(), 1))

    def gain_from(self, other: Scenario) -> float:
        """What the same plans would gain in satisfied share under another scenario's radio."""
        gains, schedule = [], Schedule.of(other)
        network = build_network(other, self._history.world.site, notes=[])
        for sample, picks in self._picked(self._samples.users).items():
            xy_m = self._history.people_at(sample.time_s).xy_m
            cells = self._history.plans[sample.decision] if sample.has_plan else Cells()
            ours = self._history.network_at(sample.time_s)
            theirs = network_under(network, schedule, sample.time_s)
            gains += [_share(theirs, xy_m, cells) - _share(ours, xy_m, cells)] * picks
        return float(np.mean(gains))

    def _mean(self, shares: "pd.Series[float]") -> float:
        return float(np.average(shares, weights=self._samples.users))

    def _worst(self) -> Counter[_Sample]:
        samples = self._samples
        return self._picked(
            (samples.planned - samples.satisfied_share).clip(lower=0) * samples.users
        )

    def _picked(self, weights: "pd.Series[float]") -> Counter[_Sample]:
        """Evenly along the running total of the weights, so a heavy sample is picked again."""
        total = weights.to_numpy().cumsum()
        rows: Ints = np.searchsorted(total, (np.arange(_SAMPLES) + 0.5) / _SAMPLES * total[-1])
        picked = self._samples.iloc[rows]
        decided_s = self._history.placements.time_s.reindex(picked.decision).fillna(0).to_numpy()
        columns = picked.assign(decided_s=decided_s)[list(_Sample._fields)]
        return Counter(map(_Sample._make, columns.itertuples(index=False)))

    def _losses_at(self, sample: _Sample) -> dict[Cause, float]:
        if not sample.has_plan:
            return {Cause.NO_PLAN: 1.0}
        people_at, cells = self._history.people_at, self._history.plans[sample.decision]
        then, now = map(self._history.network_at, (sample.decided_s, sample.time_s))
        xy_m, uavs = people_at(sample.time_s).xy_m, self._history.uavs
        uavs = uavs[uavs.time_s == sample.time_s]
        lost, vacant = self._vacant(sample, uavs[uavs.state == "hovering"])
        then_m = people_at(sample.decided_s).xy_m
        on_air = Cells(*(uavs[name][uavs.radio_on] for name in ALL_FIELDS))
        shares = {
            Cause.OBSERVATION: _share(then.for_planning(), then_m, cells),
            Cause.PROPAGATION: _share(then, then_m, cells),
            Cause.MOVEMENT: _share(then, self._stayers_m(sample)[1], cells),
            Cause.ARRIVALS: _share(then, xy_m, cells),
            Cause.DEMAND: _share(then.under(now.demand, sample.time_s), xy_m, cells),
            Cause.STATION_FAILURE: _share(now, xy_m, cells),
            Cause.UAV_FAILURE: _share(now, xy_m, cells[~lost]),
            Cause.BATTERIES: _share(now, xy_m, cells[~vacant]),
            Cause.FLIGHT: _share(now, xy_m, self._history.as_ordered.get(sample.time_s, on_air)),
            Cause.POINTING: _share(now, xy_m, on_air),
            Cause.HANDOVER: sample.satisfied_share,
        }
        # A step with nobody to score changes nothing.
        steps = pd.Series([sample.planned, *shares.values()]).ffill().to_numpy()
        return dict(zip(shares, -np.diff(steps), strict=True))

    def _stayers_m(self, sample: _Sample) -> tuple[Floats, Floats]:
        """Where those who have been there since the decision were then, and are now."""
        then, now = map(self._history.people_at, (sample.decided_s, sample.time_s))
        _, before, after = np.intersect1d(then.person, now.person, True, return_indices=True)
        return then.xy_m[before], now.xy_m[after]

    def _vacant(self, sample: _Sample, hovering: pd.DataFrame) -> tuple[Bools, Bools]:
        """The plan's cells that are empty since a UAV was lost, and all whose UAVs have left."""
        cells = self._history.plans[sample.decision]
        held = set(zip(hovering.x_m, hovering.y_m, hovering.altitude_m, strict=True))
        lost_at = {
            vacancy.place_m: vacancy.lost
            for vacancy in self._history.vacancies
            if sample.decided_s <= vacancy.time_s <= sample.time_s and vacancy.place_m not in held
        }
        places_m = list(zip(cells.x_m, cells.y_m, cells.altitude_m, strict=True))
        vacant = np.array([place_m in lost_at for place_m in places_m], bool)
        lost = np.array([lost_at.get(place_m, False) for place_m in places_m], bool)
        return lost, vacant


def _share(network: Network, xy_m: Floats, cells: Cells) -> float:
    share = network.score(xy_m, cells).satisfied_share
    return math.nan if share is None else share
