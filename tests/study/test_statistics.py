import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from uavsim.results.sweep import PAIRED
from uavsim.study.recommendation import recommend
from uavsim.study.statistics import estimate, summarise

# Student's sleep data, whose paired interval is 0.70 to 2.46.
FIRST = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0]
SECOND = [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4]


@pytest.mark.parametrize("count", [2, 3, 10])
def test_an_interval_is_scipys(count):
    expected = stats.ttest_1samp(FIRST[:count], 0).confidence_interval(0.95)
    assert estimate(FIRST[:count]) == pytest.approx((np.mean(FIRST[:count]), *expected))


def test_one_value_has_no_interval():
    assert estimate([3, math.nan]) == pytest.approx((3, math.nan, math.nan), nan_ok=True)


def test_differences_from_the_best_are_paired():
    summary = summarise(dict.fromkeys(PAIRED, pd.DataFrame([FIRST, SECOND])))
    found = summary.loc[0, ["satisfied_share_diff_low", "satisfied_share_diff_high"]].tolist()
    assert found == pytest.approx(tuple(stats.ttest_rel(FIRST, SECOND).confidence_interval()))
    assert found == pytest.approx([-2.46, -0.70], abs=0.005)
    assert summary.best.tolist() == [False, True]


def advice(losses, tolerance_share=0.01):
    """Crowds differ by 20 points, which only pairing can see through."""
    losses = np.array(losses)
    crowds = np.linspace(0.7, 0.9, losses.shape[1])
    flown = pd.DataFrame(np.array([[9000.0], [4000], [1000], [500]])[: len(losses)] + 0 * losses)
    figures = {
        "satisfied_share": pd.DataFrame(crowds - losses),
        "distance_m": flown,
        "energy_wh": flown / 10,
    }
    return recommend(
        dict(enumerate([10, 60, 300, math.inf][: len(losses)])), figures, tolerance_share
    )


def test_the_longest_interval_within_the_tolerance_is_chosen():
    losses = [[0, 0, 0], [0.001, 0.002, 0.003], [0.004, 0.005, 0.006], [0.2, 0.21, 0.22]]
    found = advice(losses)
    assert (found["interval_s"], found["saved_distance_m"], found["saved_energy_wh"]) == (
        300,
        8000,
        800,
    )
    assert found["loss_share_high"] == pytest.approx(0.005 + 4.3027 * 0.001 / 3**0.5, rel=1e-4)
    assert found["text"].startswith("Re-place every 300 s.")
    assert "8.0 km less" in found["text"]
    assert advice(losses, 0.006)["interval_s"] == 60
    assert advice(losses, 0.5)["text"].startswith("Place once.")


def test_a_small_mean_loss_is_not_enough_without_confidence():
    found = advice([[0, 0, 0], [0.001, 0.002, 0.003], [-0.02, 0.005, 0.03]])
    assert found["interval_s"] == 60
    assert "cannot tell whether every 300 s" in found["text"]


def test_the_best_is_advised_when_longer_intervals_are_clearly_worse():
    found = advice([[0.002, 0.001, 0.003], [0, 0, 0], [0.05, 0.051, 0.052]])
    assert (found["interval_s"], found["saved_distance_m"]) == (60, 5000)


@pytest.mark.parametrize("losses", [[[0], [0.001]], [[0, 0, 0], [-0.02, 0.005, 0.03]]])
def test_it_says_when_the_data_cannot_tell(losses):
    found = advice(losses)
    assert found["interval_s"] is None
    assert found["text"].startswith("The data cannot tell")


def test_a_setting_does_not_become_the_best_by_failing_on_a_hard_crowd():
    shares = pd.DataFrame([[0.5, 0.9, 0.9], [math.nan, 0.8, 0.8], [math.nan] * 3])
    assert summarise(dict.fromkeys(PAIRED, shares)).best.tolist() == [True, False, False]


def test_it_says_what_lies_beyond_the_advice():
    unsure = advice([[0, 0, 0], [-0.02, 0.005, 0.03], [0.2, 0.21, 0.22]])
    assert unsure["text"].endswith("Every interval tried above 60 s loses more.")
    assert advice([[0, 0, 0], [0.001] * 3])["text"].endswith("No longer interval was tried.")
