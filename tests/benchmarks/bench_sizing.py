"""Time the sizing of the festival under `field`, on one job and on two.

    python tests/benchmarks/bench_sizing.py [KIND] [TARGET]

Run it with two cores idle.
"""

import sys
import time

import uavsim


def timed(kind, target, jobs):
    scenario = uavsim.load_scenario("festival", {"profile": "field"})
    start, processor = time.perf_counter(), time.process_time()
    answer = uavsim.size(scenario, target, kind=kind, jobs=jobs)
    seconds = time.perf_counter() - start
    print(f"{answer['runs']} runs, --jobs {jobs}: {seconds:.0f} s. {answer['answer']}", flush=True)
    return seconds, time.process_time() - processor, answer


def main():
    kind = sys.argv[1] if len(sys.argv) > 1 else "free"
    target = float(sys.argv[2]) if len(sys.argv) > 2 else 0.9
    # Fill Numba's cache first, or one job alone would pay for compiling.
    short = {"profile": "field", "duration_s": 300, "demand.down_mbps": 20, "fleet.size": 2}
    uavsim.simulate(uavsim.load_scenario("festival", short))
    one_s, processor_s, one = timed(kind, target, 1)  # one job runs in this process
    print(f"That is {processor_s:.0f} s of processor time.")
    two_s, _, two = timed(kind, target, 2)
    if one != two:
        sys.exit("one job and two jobs gave different answers")
    print(f"Two jobs are {one_s / two_s:.2f} times as fast as one.")


if __name__ == "__main__":
    main()
