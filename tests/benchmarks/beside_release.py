"""Processor time of whole runs, beside another copy of uavsim such as an earlier release.

    python tests/benchmarks/beside_release.py path/to/release [WORD ...]

A shared machine's speed drifts within seconds. So the two run at once on one core, which the system
divides between them, and the median of five ratios counts. Words choose among the runs.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

SEARCH, DDP = {"controller.placer": "search"}, {"controller.placer": "ddp"}
RUNS = {
    "concert": ("concert", {}),
    "concert, search": ("concert", SEARCH | {"duration_s": 3600}),
    "concert, beam": ("concert", {"radio.antenna": "beam", "duration_s": 3600}),
    "marathon": ("marathon", {}),
    "marathon, realistic": ("marathon", {"profile": "realistic", "duration_s": 3600}),
    "festival, ddp": ("festival", DDP | {"profile": "realistic", "duration_s": 3600}),
    "festival, search": ("festival", {"profile": "realistic", "duration_s": 7200}),
    "paper, search": ("paper", SEARCH | {"controller.target_share": 1}),
}
WORKER = """
import json, sys, time, uavsim
for line in sys.stdin:
    scenario = uavsim.load_scenario(*json.loads(line))
    start_s = time.process_time()
    share = uavsim.simulate(scenario).summary["satisfied_share"]
    print(time.process_time() - start_s, share, flush=True)
"""


def worker(folder):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    environment = os.environ | {"PYTHONPATH": str(folder), "OMP_NUM_THREADS": "1"}
    return subprocess.Popen([sys.executable, "-P", "-c", WORKER], env=environment, **pipes)


def timed(processes, run):
    """The seconds and the satisfied share of each."""
    for process in processes:
        print(json.dumps(run), file=process.stdin, flush=True)
    return [tuple(map(float, process.stdout.readline().split())) for process in processes]


def main(release, *words):
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    print(f"{'':24}{'ratio':>7}{'range':>12}{'satisfied':>18}")
    with worker(release) as theirs, worker(Path(__file__).parents[2]) as ours:
        for name, run in RUNS.items():
            if not words or any(word in name for word in words):
                _, *turns = (timed([theirs, ours], run) for _ in range(6))  # the first warms up
                low, _, median, _, high = sorted(now[0] / then[0] for then, now in turns)
                (_, then), (_, now) = turns[0]
                print(
                    f"{name:24}{median:7.2f}{low:6.2f}{high:6.2f}{then:9.2%}{now:9.2%}", flush=True
                )


if __name__ == "__main__":
    main(*sys.argv[1:])
