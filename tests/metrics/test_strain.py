import math

import pandas as pd
import pytest

from tests.helpers import hover_at, standing
from uavsim.metrics.strain import busiest_hour_share
from uavsim.sim.simulation import Simulation


def strain_of(scenario, placer):
    simulation = Simulation(scenario, brief=True)
    simulation.run(placer)
    return simulation.monitor.strain(simulation.result())


@pytest.mark.parametrize(
    ("demand_mbps", "share"), [(math.nan, (10 + 30) / 70), ([1, 1, 5, 5], (30 + 20) / 60)]
)
def test_the_busiest_hour_has_the_most_demand_or_else_users(demand_mbps, share):
    samples = pd.DataFrame({"users": [10, 30, 40, 20], "satisfied": [10, 10, 30, 20]})
    samples = samples.assign(demand_mbps=demand_mbps, up_demand_mbps=math.nan)
    assert busiest_hour_share(samples, sample_interval_s=1800) == pytest.approx(share)


def test_the_busiest_mast_counts_its_uavs_users_and_has_the_number_of_its_row(tmp_path):
    (tmp_path / "masts.csv").write_text("x_m,y_m\n0,0\n0,1\n2000,0\n")
    scenario = standing(
        tmp_path,
        [(10, 10)] * 2 + [(2300, 0)] * 3,
        ground_stations=[{"path": tmp_path / "masts.csv"}],
        fleet__start="on_station",
        fleet__size=1,
    )
    found = strain_of(scenario, hover_at(2300, 0))
    assert (found["peak_s"], found["busiest_uav"], found["busiest_ground_station"]) == (60, 0, 2)


@pytest.mark.parametrize("idle_depots", [0, 7])
def test_a_queue_at_one_depot_counts_however_many_others_are_idle(tmp_path, idle_depots):
    # Both UAVs land at the first depot together, so one waits for the other's 120 s of the 700.
    depots = [[600, 600]] + [[600, 620 + 20 * n] for n in range(idle_depots)]
    fleet = {"size": 2, "spare_share": 0, "battery_wh": 20, "pads": 1, "depots": depots}
    scenario = standing(tmp_path, [(0, 0)], 700, fleet=fleet, controller__interval_s=math.inf)
    found = strain_of(scenario, hover_at([0, 1200], 500))
    assert found["pad_queue_share"] == pytest.approx(120 / 700, abs=0.02)
