"""What `fleet.avoid_collisions` costs, in processor time and in service.

    python tests/benchmarks/bench_apart.py [SEED]

Each case runs with the key off and then on, after a short run that loads the compiled code.
`search` is slow, so it has the marathon's first two hours. In the last two cases a script spreads
four fifths of the fleet along the course and moves each point by up to 100 m a minute, for 40
minutes, so that every UAV is relieved. The crowd is then tiny, so the fleet is most of the work.
"""

import sys
import time

import numpy as np

import uavsim

FEW_PEOPLE = {"crowds.0.people": 300, "crowds.1.people": 200, "duration_s": 2400}
CASES = {
    "field, search": {"profile": "field", "controller.placer": "search", "duration_s": 7200},
    "field, ddp": {"profile": "field"},
    "paper, ddp": {},
    "60 UAVs": {"profile": "field", "fleet.size": 60, "fleet.pads": 8, **FEW_PEOPLE},
    "600 UAVs": {"profile": "field", "fleet.size": 600, "fleet.pads": 80, **FEW_PEOPLE},
}


def along_the_course(scenario):
    course_m = np.array([(place.x_m, place.y_m) for place in scenario.course])
    rng = np.random.default_rng(scenario.seed)
    along_m = np.append(0, np.hypot(*np.diff(course_m, axis=0).T).cumsum())
    at_m = np.linspace(0, along_m[-1], scenario.fleet.size * 4 // 5)
    points_m = np.transpose([np.interp(at_m, along_m, axis) for axis in course_m.T])

    def placer(problem):
        xy_m = (points_m + rng.uniform(-35, 35, points_m.shape))[: problem.max_uavs]
        return uavsim.Cells(*xy_m.T, rng.uniform(30, 120, len(xy_m)), 100)

    return placer


def run(name, keys):
    scenario = uavsim.load_scenario("marathon", CASES[name] | keys)
    placer = along_the_course(scenario) if "UAVs" in name else None
    start_s = time.process_time()
    summary = uavsim.simulate(scenario, placer).summary
    return time.process_time() - start_s, summary


def compared(name, seed):
    """The seconds with the key off and on."""
    run(name, {"duration_s": 120})
    (off_s, off), (on_s, on) = (
        run(name, {"seed": seed, "fleet.avoid_collisions": key}) for key in (False, True)
    )
    lost = 100 * (off["satisfied_share"] - on["satisfied_share"])
    misses = f"{off['near_misses']:12,}{on['near_misses']:11,}"
    print(f"{name:14}{off_s:7.1f}{on_s:7.1f}{on_s / off_s:7.2f}{lost:13.2f}{misses}", flush=True)
    return off_s, on_s


if __name__ == "__main__":
    seed = int(sys.argv[1]) if sys.argv[1:] else 1
    print(f"{'':14}  off_s   on_s  ratio  points_lost  misses_off  misses_on")
    *_, few, many = (compared(name, seed) for name in CASES)
    added = (many[1] - many[0]) / (few[1] - few[0])
    print(
        f"Ten times the UAVs: {many[1] / few[1]:.1f} times the run, {added:.1f} times the addition"
    )
