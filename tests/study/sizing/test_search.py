"""The search against made-up service curves, for which every fleet can be tried."""

import numpy as np
import pytest
from scipy import stats

from tests.helpers import bare
from uavsim.study.sizing.question import Fleet, question_of
from uavsim.study.sizing.search import find
from uavsim.study.sizing.trials import Trials
from uavsim.study.statistics import best_possible_bound


class MadeUp(Trials):
    def __init__(self, share, target=0.9, seeds=5, most=40):
        super().__init__(question_of(bare(), target, seeds, most), runner=None)
        self.share = share

    def make(self, scenarios):
        for run in scenarios:
            share = float(np.clip(self.share(*run.fleet, run.seed), 0, 1))
            figures = {"satisfied_share": share, "peak_uavs": min(run.fleet.size, 12)}
            self.records[run] = {"figures": figures}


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


@pytest.mark.parametrize(("first", "fresh", "answer"), [(5, 7, 7), (0, 2, 2), (5, 99, None)])
def test_it_moves_up_if_fresh_seeds_disagree(first, fresh, answer):
    finding = find(MadeUp(lambda size, _, seed: float(size >= (first if seed <= 5 else fresh))))
    assert finding.overturned.size == first
    assert (finding.fleet.size if finding.enough else None) == answer


@pytest.mark.parametrize(("known", "count"), [([0.9], 5), ([0.9], 2), ([0.8, 0.9, 0.95], 5)])
def test_no_other_seeds_can_beat_the_bound_that_drops_a_fleet(known, count):
    others = np.random.default_rng(1).uniform(0.8, 1, (300, count - len(known)))
    even = np.linspace(0, 1, 201)[:, None].repeat(count - len(known), axis=1)
    best = max(low([*known, *row]) for row in np.vstack([others, even]))
    assert best <= best_possible_bound(known, count) < best + 1e-3
