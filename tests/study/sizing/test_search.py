"""The search against made-up service curves, for which every fleet can be tried."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from tests.helpers import bare
from uavsim.study.sizing.question import Fleet, questions_of
from uavsim.study.sizing.search import find
from uavsim.study.sizing.trials import Trials
from uavsim.study.statistics import best_possible_bound


class MadeUp(Trials):
    def __init__(self, share, target=0.9, seeds=5, most=40, placer="ddp", workers=1):
        (question,) = questions_of(bare(controller__placer=placer), target, seeds, most)
        super().__init__(question, SimpleNamespace(local_workers=workers))
        self.share, self.batches = share, []

    def _make(self, scenarios):
        self.batches += [len(scenarios)] if scenarios else []
        for run in scenarios:
            share = float(np.clip(self.share(*run.fleet, run.seed), 0, 1))
            figures = {"satisfied_share": share, "peak_uavs": min(run.fleet.size, 12)}
            self.made[run] = {"figures": figures}


def low(shares):
    return np.mean(shares) - stats.t.ppf(0.975, len(shares) - 1) * stats.sem(shares)


@pytest.mark.parametrize("case", range(12))
def test_it_finds_what_trying_every_noisy_fleet_finds(case):
    noise = np.random.default_rng(case).normal(0, 0.01, (41, 11))

    def share(size, planning, seed):
        return min(0.5 + size / (12 + 4 * case), planning - 0.02) + noise[size, seed]

    def enough(fleet):
        return low([share(*fleet, seed) for seed in range(1, 6)]) >= 0.9

    fleets = (Fleet(size, planning) for size in range(41) for planning in (0.9, 0.95, 1.0))
    finding = find(trials := MadeUp(share))
    assert (finding.overturned or finding.fleet) == next(filter(enough, fleets))
    assert len(trials.records) < 60  # of 615


@pytest.mark.parametrize(
    ("good", "answer"),
    [({7, *range(9, 41)}, 7), ({3, 4, 5}, 3), ({40}, 40), (set(range(41)), 0), (set(), None)],
)
def test_the_share_need_not_rise_steadily(good, answer):
    finding = find(MadeUp(lambda size, *_: 0.99 if size in good else 0.5))
    assert (finding.fleet.size if finding.enough else None) == answer


@pytest.mark.parametrize(
    ("share", "answer"),
    [
        (lambda size: 0.5 + size / 12, 5),
        (lambda size: 0.8 + 0.003 * size, 34),  # each helps little, but goes on helping
        (lambda size: 0.95 if size == 3 else 0.85 - 0.01 * size, 3),
        (lambda size: 0.95 if size >= 7 else 0.2, 7),
        (lambda size: 0.95, 0),
    ],
)
def test_the_quick_search_finds_the_fewest(share, answer):
    finding = find(MadeUp(lambda size, *_: share(size), placer="search"))
    assert (finding.fleet.size, finding.enough) == (answer, True)


@pytest.mark.parametrize(
    ("share", "best"),
    [
        (lambda size: min(0.2 + 0.1 * size, 0.7), 5),
        (lambda size: 0.8 - 0.1 * abs(size - 3), 3),
        (lambda size: 0.3, 1),
    ],
)
def test_the_quick_search_stops_when_more_have_stopped_helping(share, best):
    finding = find(trials := MadeUp(lambda size, *_: share(size), most=100, placer="search"))
    assert (finding.fleet.size, finding.enough) == (best, False)
    assert trials.fleets()[-1].size <= 12
    assert len(trials.records) <= 18


@pytest.mark.parametrize("placer", ["ddp", "search"])
def test_idle_workers_run_ahead_and_change_nothing(placer):
    def share(size, planning, seed):
        return min(0.5 + size / 20, planning - 0.02) + 0.004 * seed

    one, two = (MadeUp(share, placer=placer, workers=workers) for workers in (1, 2))
    assert (find(one), one.records) == (find(two), two.records)
    rounds = sum(-(-runs // 2) for runs in two.batches)
    assert len(one.records) / rounds > 1.6


@pytest.mark.parametrize("placer", ["ddp", "search"])
@pytest.mark.parametrize(("first", "fresh", "answer"), [(5, 7, 7), (0, 2, 2), (5, 99, None)])
def test_it_moves_up_if_fresh_seeds_disagree(first, fresh, answer, placer):
    def share(size, _, seed):
        return float(size >= (first if seed <= 5 else fresh))

    finding = find(MadeUp(share, placer=placer))
    assert finding.overturned.size == first
    assert (finding.fleet.size if finding.enough else None) == answer


@pytest.mark.parametrize(("known", "count"), [([0.9], 5), ([0.9], 2), ([0.8, 0.9, 0.95], 5)])
def test_no_other_seeds_can_beat_the_bound_that_drops_a_fleet(known, count):
    others = np.random.default_rng(1).uniform(0.8, 1, (300, count - len(known)))
    even = np.linspace(0, 1, 201)[:, None].repeat(count - len(known), axis=1)
    best = max(low([*known, *row]) for row in np.vstack([others, even]))
    assert best <= best_possible_bound(known, count) < best + 1e-3
