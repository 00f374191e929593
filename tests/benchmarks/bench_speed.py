"""Time scoring, `ddp` and a whole sample beside CRRM and k-means-constrained, on one thread.

    python tests/benchmarks/bench_speed.py

The two sides of a ratio take turns, in bursts of calls, and each time is the median burst's.
"""

import dataclasses
import itertools
import statistics
import time

import CRRM
import numpy as np
from k_means_constrained import KMeansConstrained
from threadpoolctl import threadpool_limits

import uavsim
from uavsim.placement.ddp.clustering import balanced_kmeans, seed_centres

RNG = np.random.default_rng(0)


def seconds(*calls, rounds, burst=1):
    times_s = [[] for _ in calls]
    for _ in range(rounds + 1):
        for call, own_s in zip(calls, times_s, strict=True):
            start_s = time.perf_counter()
            for _ in range(burst):
                call()
            own_s.append((time.perf_counter() - start_s) / burst)
    return [statistics.median(own_s[1:]) for own_s in times_s]


def show(what, ours_s, theirs_s):
    times = f"{ours_s * 1e3:9.2f} ms against {theirs_s * 1e3:8.2f} ms"
    print(f"{what:46}{times}{theirs_s / ours_s:7.1f} x", flush=True)


def crowd(people, seed=1):
    return uavsim.users_at(uavsim.load_scenario("paper", {"crowds.0.people": people, "seed": seed}))


def crrm_step(users, cells, **model):
    parameters = CRRM.Parameters(
        ue_initial_locations=np.column_stack([users, np.full(len(users), 1.5)]),
        cell_locations=cells.to_array()[:, :3].copy(),
        smart_update=False,
        **model or {"pathloss_model_name": "power-law"},
    )
    simulator = CRRM.Simulator(parameters)
    step_m = np.column_stack([RNG.normal(0, 1, users.shape), np.zeros(len(users))])
    steps_m = itertools.cycle([step_m, -step_m])

    def step():
        simulator.move_ue_locations("all", next(steps_m))
        assert len(simulator.get_UE_throughputs()) == len(users)

    return step


def layout(people, uavs):
    users = crowd(people)
    return users, uavsim.place(
        users, uavsim.load_scenario("paper", {"controller.uavs": uavs})
    ).cells


def evaluate_step(users, cells, antenna):
    scenario = uavsim.load_scenario("paper", {"radio.antenna": antenna})
    step_m = RNG.normal(0, 1, users.shape)
    return lambda: uavsim.evaluate(users + step_m, cells, scenario)


def scoring():
    for size in ((1100, 40), (10_000, 100)):
        users, cells = layout(*size)
        for antenna in ("omni", "cone", "beam"):
            steps = evaluate_step(users, cells, antenna), crrm_step(users, cells)
            times_s = seconds(*steps, rounds=7, burst=10)
            show(f"evaluate {size[0]} x {len(cells)}, {antenna}", *times_s)


def realistic_scoring():
    """19 masts of three sectors, with random line of sight and shadowing."""
    steps = [(i, j) for i in range(-2, 3) for j in range(-2, 3) if abs(i + j) <= 2]
    masts_m = 500 * np.array([(i + j / 2, j * 3**0.5 / 2) for i, j in steps])
    users, no_cells = RNG.uniform(-1000, 1000, (10_000, 2)), uavsim.Cells()
    step_m = RNG.normal(0, 1, users.shape)
    down, both = (
        uavsim.Scenario(
            profile="realistic", ground_stations=masts_m.tolist(), demand={"up_mbps": up}
        )
        for up in (0, 0.01)
    )
    down_s, both_s, crrm_s = seconds(
        lambda: uavsim.evaluate(users + step_m, no_cells, down),
        lambda: uavsim.evaluate(users + step_m, no_cells, both),
        crrm_step(users, uavsim.Cells(*masts_m.T, 25, 0), pathloss_model_name="UMa", n_sectors=3),
        rounds=7,
        burst=10,
    )
    show("evaluate 10000 x 57, realistic downlink", down_s, crrm_s)
    print(f"{'with the uplink':46}{both_s / down_s:9.2f} times the time", flush=True)


def placing():
    ddp, scenario = (
        uavsim.find_placer("ddp"),
        uavsim.load_scenario("paper", {"controller.uavs": 39}),
    )
    rows = []
    for seed in range(30):
        users = crowd(1100, seed)
        # A minute later, a third of them have walked some 70 m.
        later = users + RNG.normal(0, 55, users.shape) * (RNG.random((1100, 1)) < 1 / 3)
        peer = KMeansConstrained(39, size_min=28, size_max=29, n_init=1, random_state=seed)
        problems = []
        uavsim.place(users, scenario, lambda p, kept=problems: kept.append(p) or ddp(p))
        warm = dataclasses.replace(problems[0], users_xy_m=later)
        times_s = seconds(
            lambda users=users: uavsim.place(users, scenario),
            lambda warm=warm: warm.evaluate(ddp(dataclasses.replace(warm, memory={**warm.memory}))),
            lambda peer=peer, users=users: peer.fit(users),
            rounds=1,
        )
        fits = (balanced_kmeans(users, seed_centres(users, 39, RNG)) for _ in range(5))
        ours_m2 = np.mean([((users - centres[labels]) ** 2).sum() for labels, centres in fits])
        rows.append([*times_s, ours_m2, peer.inertia_])
    cold_s, warm_s, peer_s, ours_m2, theirs_m2 = np.mean(rows, axis=0)
    show("ddp 1100 x 39, cold", cold_s, peer_s)
    show("ddp 1100 x 39, warm", warm_s, peer_s)
    print(f"{'squared distance, ours over theirs':46}{ours_m2 / theirs_m2:9.3f}")


def busy_concert(changes):
    """Everyone is in and walking about from the start, under 40 UAVs."""
    crowd_keys = {"queue_share": 1, "doors_open_s": 0, "gate_people_per_s": 100, "leave_s": None}
    own = {f"crowds.0.{key}": value for key, value in crowd_keys.items()}
    return uavsim.load_scenario("concert", own | {"controller.uavs": 40} | changes)


def sampling():
    often, seldom = (busy_concert({"duration_s": 1800, "sample_interval_s": s}) for s in (0.5, 900))
    step = crrm_step(*layout(1100, 40))
    often_s, seldom_s, crrm_s = seconds(
        lambda: uavsim.simulate(often),
        lambda: uavsim.simulate(seldom),
        lambda: [step() for _ in range(100)],
        rounds=5,
    )
    show("a whole sample, 1100 x 40", (often_s - seldom_s) / 3598, crrm_s / 100)


def growth(what, small, large, rounds):
    small_s, large_s = seconds(small, large, rounds=rounds)
    print(f"{what:46}{large_s / small_s:9.1f} times the time", flush=True)


def scaling():
    fixed = [uavsim.load_scenario("paper", {"controller.uavs": 39, "seed": s}) for s in range(5)]
    cells = layout(1100, 40)[1]
    for people in (1100, 11_000):
        crowds = crowd(people), crowd(10 * people)
        for antenna in ("cone", "omni"):
            steps = (evaluate_step(users, cells, antenna) for users in crowds)
            growth(f"evaluate, {antenna}, from {people} users", *steps, rounds=40)
        solves = (lambda users=users: [uavsim.place(users, s) for s in fixed] for users in crowds)
        growth(f"ddp, from {people} users", *solves, rounds=2)
    for links in (False, True):
        changes = {
            "output.links": links,
            "crowds.0.programme": [{"time_s": 0, "draw": {"lawn": 1}}],
        }
        scenarios = (busy_concert(changes | {"duration_s": s}) for s in (900, 9000))
        runs = (lambda scenario=scenario: uavsim.simulate(scenario) for scenario in scenarios)
        growth(f"a run, from 900 s{', with links' * links}", *runs, rounds=1)


def main():
    import sklearn.cluster  # noqa: F401 (loaded first, so that its threads are limited too)

    with threadpool_limits(1):
        scoring()
        realistic_scoring()
        placing()
        sampling()
        scaling()


if __name__ == "__main__":
    main()
