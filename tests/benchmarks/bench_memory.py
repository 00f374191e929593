"""The peak memory of a process that scores 100,000 users under 1,000 sectors, with `field`.

    python tests/benchmarks/bench_memory.py

Run it twice after a change to the radio, since the first run also holds the compiler.
"""

import resource
import sys
import time

import numpy as np

import uavsim

if __name__ == "__main__":
    rng, side_m = np.random.default_rng(0), 8000
    masts = rng.uniform(0, side_m, (250, 2)).tolist()
    radio = {"sectors_deg": [0, 90, 180, 270]}
    scenario = uavsim.Scenario(profile="field", ground_stations=masts, radio=radio)
    start_s = time.process_time()
    links = uavsim.evaluate(rng.uniform(0, side_m, (100_000, 2)), uavsim.Cells(), scenario)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_mb = peak / 1e6 * (1 if sys.platform == "darwin" else 1024)
    print(f"{len(links.mast):,} sectors: {peak_mb:.0f} MB, {time.process_time() - start_s:.1f} s")
