"""Time a sweep of the concert on one job and on two. Two should be 1.7 times as fast, or more.

    python tests/benchmarks/bench_sweep.py [SEEDS]

Times are wall times, and include starting the workers, so run it with two cores idle.
"""

import sys
import time

import uavsim

VARY = {"controller.interval_s": [60, 120, 300, 600]}


def timed(seeds, jobs):
    start = time.perf_counter()
    runs = uavsim.sweep("concert", VARY, seeds, jobs=jobs)
    seconds = time.perf_counter() - start
    print(f"{len(runs)} runs, --jobs {jobs}: {seconds:.1f} s", flush=True)
    return seconds, runs


def main():
    seeds = int(sys.argv[1]) if len(sys.argv) > 1 else 18
    # Fill Numba's cache first, or one job alone would pay for compiling.
    uavsim.simulate(uavsim.load_scenario("concert", {"duration_s": 1800}))
    one_s, one = timed(seeds, 1)
    two_s, two = timed(seeds, 2)
    if not one.equals(two):
        sys.exit("one job and two jobs gave different tables")
    print(f"Two jobs are {one_s / two_s:.2f} times as fast as one.")


if __name__ == "__main__":
    main()
