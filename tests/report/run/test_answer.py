import math
from dataclasses import replace

import pytest

import uavsim
from tests.report import runs
from uavsim.report.run.answer import answer, figure_title, incomplete_warning


def changed(result, **summary):
    return replace(result, summary=result.summary | summary)


def test_the_first_sentence_has_share_uavs_and_sumrate_together(venue):
    result = changed(venue, satisfied_share=0.8764, mean_uavs=2.34, mean_sumrate_mbps=1234.0)
    assert answer(result)[0].startswith(
        "Over 10 min, users were satisfied 87.6% of the time, with 2.3 UAVs serving on average "
        "and a mean sumrate of 1.23 Gbit/s."
    )


def test_the_opening_names_the_worst_spell_but_not_the_last_stragglers(venue):
    samples = venue.timeseries.assign(users=100, satisfied=100)
    samples.loc[4:33, "satisfied"] = [70, 50] * 15  # a quarter of the run, from 20 s
    samples.loc[80:, ["users", "satisfied"]] = 2, 2
    samples.loc[91:, "satisfied"] = 0
    assert answer(replace(venue, timeseries=samples))[0].endswith(
        "The worst spell was the 150 s from 0:00:20 (Queue), "
        "when 60.0% of 100 users were satisfied."
    )
    steady = changed(
        replace(venue, timeseries=samples.assign(satisfied=samples.users)), satisfied_share=1
    )
    assert "worst" not in answer(steady)[0]


@pytest.mark.parametrize(
    ("share", "missed", "told"),
    [
        (0.95, 0, "met the target of 90.0%. All 10 placements met it"),
        (0.85, 3, "missed the target of 90.0%. Of 10 placements, 3 missed it"),
    ],
)
def test_missed_targets_are_told_plainly(venue, share, missed, told):
    assert told in answer(changed(venue, satisfied_share=share, targets_missed=missed))[2]


def test_the_papers_ground_station_is_called_weak_only_where_that_matters():
    still = runs.still(fleet={"start": "on_station"})
    uma = uavsim.load_scenario(still.scenario, {"radio.ground_model": "uma"})
    assert "124 m" in answer(still)[-1]
    assert "124 m" not in " ".join(answer(changed(still, ground_only_satisfied_share=0.95)))
    assert "124 m" not in " ".join(answer(changed(still, shortfall=[{"text": "Another cause."}])))
    assert "124 m" not in " ".join(answer(replace(still, scenario=uma)))


def test_a_single_decision_says_when_and_for_how_many():
    result = runs.venue(controller={"interval_s": math.inf, "first_placement_s": 15})
    users = result.timeseries.users[3]
    told = f"only once, at 0:00:15, for the {users} users present then, though the crowd peaked"
    assert told in answer(result)[2]


def test_an_incomplete_run_says_so_on_the_page_and_on_figures(venue):
    cut_short = changed(venue, complete=False, duration_s=75)
    assert "stopped at 0:01:15 of 0:10:00" in incomplete_warning(cut_short)
    assert figure_title(cut_short).endswith("(incomplete)")
    assert incomplete_warning(venue) == ""
