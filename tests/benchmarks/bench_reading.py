"""Time `read_tracks` on large tables against `pandas.read_csv`, and against a tenth of the rows.

    python tests/benchmarks/bench_reading.py [FIXES] [TABLE]...

Each reading has a process of its own, so that its peak memory can be told. Times are processor
times, the best of five.
"""

import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from uavsim.formats.settings import TrackOptions
from uavsim.formats.tracks import read_tracks
from uavsim.geometry.projection import MapFrame

TABLES = ("by-person", "by-time", "shuffled", "degrees", "degrees-iso")
FIXES_EACH = 1000


def write_table(path, table, fixes):
    rng = np.random.default_rng(1)
    people = fixes // FIXES_EACH
    person = np.repeat(np.arange(people), FIXES_EACH)
    time_s = np.tile(np.arange(FIXES_EACH) * 5, people) + rng.integers(0, 3600, people)[person]
    x_m, y_m = rng.uniform(0, 1200, (2, len(person)))
    rows = pd.DataFrame({"id": person, "time": time_s})
    if table.startswith("degrees"):
        rows["lat"], rows["lon"] = (41.38 + y_m / 111e3).round(7), (2.18 + x_m / 83e3).round(7)
    else:
        rows["x"], rows["y"] = x_m.round(2), y_m.round(2)
    if table == "degrees-iso":
        rows["time"] = np.datetime_as_string(np.datetime64("2024-03-15") + time_s.astype("m8[s]"))
        rows["time"] += "Z"
    if table == "by-time":
        rows = rows.sort_values("time")
    if table == "shuffled":
        rows = rows.sample(frac=1, random_state=1)
    rows.to_csv(path, index=False)


def read_with_uavsim(path):
    read_tracks(path, TrackOptions(), MapFrame())


def measure(read, path, small_path):
    """Seconds, and the growth of peak memory in the system's own unit."""
    read(small_path)  # imports and caches are not the cost of the rows
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    times_s, peaks = [], []
    for _ in range(5):
        start_s = time.process_time()
        read(path)
        times_s.append(time.process_time() - start_s)
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    return min(times_s), max(peaks[0] - before, 1)


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        return pool.submit(function, *arguments).result()


def main():
    fixes = int(sys.argv[1]) if len(sys.argv) > 1 else 5_000_000
    print(f"{fixes:,} fixes. Time and memory are also given against a tenth of the rows.")
    print("table        pandas_s  uavsim_s  x pandas  x time  x memory  pandas x time")
    for table in sys.argv[2:] or TABLES:
        with tempfile.TemporaryDirectory() as folder:
            small, tenth, whole = (Path(folder, name) for name in ("small", "tenth", "whole"))
            for path, size in ((small, FIXES_EACH), (tenth, fixes // 10), (whole, fixes)):
                in_new_process(write_table, path, table, size)
            pandas_s, _ = in_new_process(measure, pd.read_csv, whole, small)
            pandas_tenth_s, _ = in_new_process(measure, pd.read_csv, tenth, small)
            tenth_s, tenth_memory = in_new_process(measure, read_with_uavsim, tenth, small)
            whole_s, whole_memory = in_new_process(measure, read_with_uavsim, whole, small)
        print(
            f"{table:12} {pandas_s:8.2f} {whole_s:9.2f} {whole_s / pandas_s:9.1f} "
            f"{whole_s / tenth_s:7.1f} {whole_memory / tenth_memory:9.1f} "
            f"{pandas_s / pandas_tenth_s:14.1f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
