"""Time loading a city in each format against a tenth of it, and refusing one that is too large.

    python tests/benchmarks/bench_site.py [BUILDINGS] [FORMAT]...

Each loading has a process of its own, so that its peak memory can be told. Times are processor
times, the best of two.
"""

import json
import math
import resource
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import osmium
from bench_reading import in_new_process

from uavsim import Scenario, load_scenario
from uavsim.errors import InputError
from uavsim.limits import MAX_BUILDINGS
from uavsim.world.build import build_world

FORMATS = ("osm.pbf", "osm", "geojson")
CORNERS = np.array([[0, 0], [18, 0], [18, 8], [9, 8], [9, 15], [0, 15]])


def city(count):
    """L-shaped buildings on a 30 m grid, as (count, corners, lon and lat), and their tags."""
    rng, side = np.random.default_rng(1), math.isqrt(count - 1) + 1
    xy_m = 30 * np.column_stack(np.divmod(np.arange(count), side))[:, None] + CORNERS
    rings = ((xy_m + rng.random(xy_m.shape)) / (82_000, 111_000) + (-71, 42)).round(7)
    sizes = [{}, {"height": "21.5 m"}, {"building:levels": "4"}]
    return rings, ({"building": "yes"} | sizes[size] for size in rng.integers(3, size=count))


def write_city(path, count):
    rings, tags = city(count if count <= MAX_BUILDINGS else 1000)
    with path.with_suffix(".osm" if path.suffix == ".pbf" else path.suffix).open("w") as file:
        start, *middle, end = (geojson if path.suffix == ".geojson" else osm)(rings, tags)
        # One that is too large repeats itself, since it is only to be counted.
        joint = "," if path.suffix == ".geojson" else ""
        file.writelines([start, joint.join([joint.join(middle)] * -(-count // len(rings))), end])
    if path.suffix == ".pbf":
        writer = osmium.SimpleWriter(str(path))
        osmium.apply(file.name, writer)
        writer.close()


def geojson(rings, tags):
    yield '{"type": "FeatureCollection", "features": ['
    for ring, own in zip(rings, tags, strict=True):
        shape = {"type": "Polygon", "coordinates": [[*ring.tolist(), ring[0].tolist()]]}
        yield json.dumps({"type": "Feature", "properties": own, "geometry": shape})
    yield "]}"


def osm(rings, tags):
    yield '<osm version="0.6">\n'
    for node, (lon, lat) in enumerate(rings.reshape(-1, 2).tolist(), 1):
        yield f'<node id="{node}" lat="{lat}" lon="{lon}"/>\n'
    for way, own in enumerate(tags):
        nodes = "".join(f'<nd ref="{6 * way + corner % 6 + 1}"/>' for corner in range(7))
        words = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in own.items())
        yield f'<way id="{way + 1}">{nodes}{words}</way>\n'
    yield "</osm>\n"


def load(path):
    """With a course across the city, so that all of it is kept."""
    course = [[-20_000, -20_000], [20_000, -20_000], [20_000, 20_000], [-20_000, 20_000]]
    return build_world(load_scenario(Scenario(), {"site.path": path, "course": course})).site


def measure(path, small_path):
    """Seconds, the growth of peak memory in the system's own unit, and the buildings loaded."""
    load(small_path)  # imports are not the cost of the buildings
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    times_s, peaks, count = [], [], 0
    for _ in range(2):
        start_s = time.process_time()
        with suppress(InputError):
            count = len(load(path).buildings)
        times_s.append(time.process_time() - start_s)
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    return min(times_s), max(peaks[0] - before, 1), count


def main():
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200_000
    print(f"{count:,} buildings, against a tenth of them; and over {MAX_BUILDINGS:,} refused.")
    print("format    load_s  memory_mb  x time  x memory  refuse_s")
    for form in sys.argv[2:] or FORMATS:
        with tempfile.TemporaryDirectory() as folder:
            sizes = (100, count // 10, count, MAX_BUILDINGS + 1)
            small, *paths = (Path(folder, f"{size}.{form}") for size in sizes)
            for path, size in zip((small, *paths), sizes, strict=True):
                in_new_process(write_city, path, size)
            tenth, whole, refused = (in_new_process(measure, path, small) for path in paths)
        assert (tenth[2], whole[2], refused[2]) == (count // 10, count, 0)
        print(
            f"{form:8} {whole[0]:7.1f} {whole[1] / 1024:10.0f} {whole[0] / tenth[0]:7.1f} "
            f"{whole[1] / tenth[1]:9.1f} {refused[0]:9.1f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
