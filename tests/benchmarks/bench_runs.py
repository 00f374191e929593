"""Wall time and peak memory of whole commands, report included, each in its own process.

python tests/benchmarks/bench_runs.py
"""

import json
import os
import subprocess
import sys
import tempfile
import time

RUNS = {
    "paper (fills the compiler's cache)": ["paper", "controller.placer=search"],
    "concert": ["concert"],
    "concert, search": ["concert", "controller.placer=search"],
    "concert, with links.csv": ["concert", "output.links=true"],
    "festival": ["festival"],
    "marathon": ["marathon"],
    "marathon, 30,000 active, 300 UAVs": [
        "marathon",
        "crowds.0.active_share=1",
        "controller.uavs=300",
        "controller.interval_s=300",
        "fleet.size=450",
    ],
}


def main():
    print(f"{'':38}{'wall_s':>8}{'peak_MB':>9}{'satisfied':>11}{'peak_uavs':>11}")
    for name, (preset, *settings) in RUNS.items():
        with tempfile.TemporaryDirectory() as out:
            command = [sys.executable, "-m", "uavsim", "run", preset, "--json", "--out", out]
            start_s = time.perf_counter()
            child = subprocess.Popen(
                command + [f"--set={s}" for s in settings], stdout=subprocess.PIPE
            )
            summary = json.load(child.stdout)
            usage = os.wait4(child.pid, 0)[2]
            wall_s = time.perf_counter() - start_s
        peak_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        service = f"{summary['satisfied_share']:11.1%}{summary['peak_uavs']:11}"
        print(f"{name:38}{wall_s:8.1f}{peak_mb:9.0f}{service}", flush=True)


if __name__ == "__main__":
    main()
