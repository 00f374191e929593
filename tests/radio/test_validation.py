"""The realistic model against a separate implementation, 3GPP, a real queue and a ray tracer."""

import json
from pathlib import Path

import numpy as np
import pytest
import simpy

import uavsim
from tests.helpers import realistic
from tests.radio import calibration, ray_traced

EXAMPLE = json.loads(Path(__file__).with_name("realistic_example.json").read_text())
MEAN = {"radio__line_of_sight": "mean", "radio__shadowing": False}


@pytest.mark.parametrize("case", EXAMPLE["cases"])
def test_worked_example(case):
    scenario = realistic(
        ground_stations=EXAMPLE["masts_m"],
        radio={key: case[key] for key in ("shared_band", "channels")},
        demand={key: case[key] for key in ("down_mbps", "up_mbps")},
        **MEAN,
    )
    cells = uavsim.Cells(**EXAMPLE["cells"], channel=case["channel"])
    links = uavsim.evaluate(EXAMPLE["users_m"], cells, scenario)
    assert links.serving.tolist() == case["serving"]
    assert links.satisfied.tolist() == case["satisfied"]
    assert links.mast.tolist() == [0, 0, 0, 1, 1, 1, 2, 2, 2]
    assert links.sinr_db == pytest.approx(case["sinr_db"], abs=0.01)
    for name in ("rate_mbps", "up_rate_mbps", "load", "up_load", "sumrate_mbps", "up_sumrate_mbps"):
        assert getattr(links, name) == pytest.approx(case[name], rel=0.001, abs=0.002), name


@pytest.mark.parametrize(
    ("model", "coupling_db", "sinr_db"),
    [
        ("uma", [75.0, 100.7, 116.2], [-1.5, 7.4, 24.9]),
        ("umi", [65.7, 84.0, 102.0], [-1.6, 7.6, 24.6]),
    ],
)
def test_3gpp_calibration_with_everyone_outdoors(model, coupling_db, sinr_db):
    found_db = calibration.percentiles_db(model, seeds=100)
    np.testing.assert_allclose(found_db, [coupling_db, sinr_db], atol=1.5)


def shared_transfers(alone_mbps, demand_mbps, transfers, rng):
    """Each user's total bits over total time, at a station that shares its time equally."""
    env, left_mbit, totals = simpy.Environment(), {}, np.zeros((2, len(alone_mbps)))
    mean_mbit = 5.0

    def transfer(user, size_mbit):
        done, start_s = env.event(), env.now
        station.interrupt((done, user, size_mbit))
        yield done
        totals[:, user] += size_mbit, env.now - start_s

    def arrivals():
        for user in rng.integers(len(alone_mbps), size=transfers):
            yield env.timeout(rng.exponential(mean_mbit / demand_mbps / len(alone_mbps)))
            env.process(transfer(user, rng.uniform(0, 2 * mean_mbit)))

    def serve():
        while True:
            since_s, newcomer = env.now, None
            rates = {
                done: alone_mbps[user] / len(left_mbit) for done, (user, _) in left_mbit.items()
            }
            first = min(rates, key=lambda done: left_mbit[done][1] / rates[done], default=None)
            try:
                yield (
                    env.timeout(max(left_mbit[first][1], 0) / rates[first])
                    if rates
                    else env.event()
                )
            except simpy.Interrupt as interrupt:
                newcomer = interrupt.cause
            for done, rate in rates.items():
                left_mbit[done][1] -= rate * (env.now - since_s)
            if newcomer:
                left_mbit[newcomer[0]] = list(newcomer[1:])
            else:
                del left_mbit[first.succeed()]

    station = env.process(serve())
    env.process(arrivals())
    env.run()
    return totals[0] / totals[1]


QUEUES = [(0.3, 20_000), (0.7, 120_000)]  # a load, and enough transfers for it


def scored_and_queued_mbps(load, transfers):
    users = [[600, 700], [600, 1500], [600, 2100]]

    def links(down_mbps):
        demand = {"down_mbps": down_mbps, "up_mbps": 0}
        return uavsim.evaluate(users, uavsim.Cells(), realistic(demand=demand, **MEAN))

    alone_mbps = links(0).rate_mbps
    demand_mbps = load / (1 / alone_mbps).sum()
    assert len(set(links(0).serving)) == 1
    assert alone_mbps.max() > 1.5 * alone_mbps.min()
    queued_mbps = shared_transfers(alone_mbps, demand_mbps, transfers, np.random.default_rng(1))
    return links(demand_mbps).rate_mbps, queued_mbps


@pytest.mark.parametrize(("load", "transfers"), QUEUES)
def test_flow_rates_are_those_of_a_processor_sharing_queue(load, transfers):
    scored_mbps, queued_mbps = scored_and_queued_mbps(load, transfers)
    assert scored_mbps == pytest.approx(queued_mbps, rel=0.05)


def test_random_links_serve_as_many_as_ray_traced_ones_in_munich(shared):
    radio = {"radio.line_of_sight": "random", "radio.shadowing": True}
    links_csv = shared("reference/ray-traced/munich-links.csv")
    assert ray_traced.errors(links_csv, 1, {}).served_points == pytest.approx(11.4, abs=0.1)
    assert ray_traced.errors(links_csv, 5, radio).served_points <= 8
