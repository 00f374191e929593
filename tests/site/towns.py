"""Random obstacles, and shortest routes among them by a plain visibility graph."""

import json

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra
from shapely import affinity

SIDE_M = 300


def random_blocks(rng, count, side_m=SIDE_M):
    """Boxes, thin walls, triangles, U shapes and courtyards. Some overlap."""
    blocks = []
    for _ in range(count):
        wide_m, deep_m = rng.uniform(15, 60, 2)
        box = shapely.box(0, 0, wide_m, deep_m)
        kinds = [
            box,
            shapely.box(0, 0, 2 * wide_m, 0.05),
            shapely.Polygon([(0, 0), (wide_m, 0), (rng.uniform(-30, 90), deep_m)]),
            box - shapely.box(4, 4, wide_m - 4, deep_m + 1),
            box - shapely.box(4, 4, wide_m - 4, deep_m - 4),
        ]
        block = affinity.rotate(
            kinds[rng.integers(len(kinds))], rng.choice([0, 0, *range(7, 99, 23)])
        )
        blocks.append(affinity.translate(block, *rng.uniform(0, side_m, 2).round()))
    return np.array(blocks)


def shortest_m(obstacles, starts_m, goals_m):
    """Exactly, from every pair of vertices that Shapely finds in sight of each other."""
    solid = shapely.union_all(obstacles)
    core = solid.buffer(-1e-6, join_style="mitre")
    shapely.prepare(core)
    nodes_m = np.vstack([starts_m, goals_m, np.unique(shapely.get_coordinates(solid), axis=0)])
    a, b = np.triu_indices(len(nodes_m), 1)
    lines = shapely.linestrings(np.stack([nodes_m[a], nodes_m[b]], axis=1))
    graph = np.zeros((len(nodes_m), len(nodes_m)))
    graph[a, b] = np.where(shapely.intersects(core, lines), 0, shapely.length(lines))
    trips = np.arange(len(starts_m))
    return dijkstra(graph, directed=False, indices=trips)[trips, trips + len(trips)]


def write_site(folder, buildings, height_m, water=(), bridges=()):
    """The `site` setting of a map in metres."""
    kinds = [
        *(
            (one, {"building": "yes", "height": float(m)})
            for one, m in zip(buildings, height_m, strict=True)
        ),
        *((one, {"natural": "water"}) for one in water),
        *((one, {"highway": "footway", "bridge": "yes"}) for one in bridges),
    ]
    features = [
        {"type": "Feature", "geometry": shapely.geometry.mapping(shape), "properties": tags}
        for shape, tags in kinds
    ]
    path = folder / "site.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return {"path": path, "unit": "m"}
