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
