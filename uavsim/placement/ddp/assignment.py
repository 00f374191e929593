"""Least-cost assignment of points to centres, with sizes that differ by at most one.

This is minimum-cost flow by successive shortest paths, on a graph whose nodes are the clusters.
Every centre has a price, and every point starts at the centre where squared distance less price
is least. Surplus points are then passed along the cheapest chain of clusters to one that is
short. The prices carry over from one k-means step to the next, so later steps have little to do.
"""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled
from uavsim.units import Bools, Floats, Ints


class _Clusters(NamedTuple):
    xy: Floats
    centres: Floats  # (2, clusters)
    first: Ints  # where each cluster's room in `members` starts
    size: Ints
    members: Ints
    # [a, b]: the least that it costs to pass one of a's points to b. When that point leaves, the
    # entry is only a lower bound, and is worked out again if a path comes to depend on it.
    pass_cost: Floats
    exact: Bools


@compiled
def _join(clusters: _Clusters, point: int, cluster: int) -> None:
    clusters.members[clusters.first[cluster] + clusters.size[cluster]] = point
    clusters.size[cluster] += 1
    x, y = clusters.xy[point, 0], clusters.xy[point, 1]
    row, centre_x, centre_y = clusters.pass_cost[cluster], clusters.centres[0], clusters.centres[1]
    own = (x - centre_x[cluster]) ** 2 + (y - centre_y[cluster]) ** 2
    for other in range(len(clusters.size)):
        cost = (x - centre_x[other]) ** 2 + (y - centre_y[other]) ** 2 - own
        row[other] = cost if cost < row[other] else row[other]


@compiled
def _pass_costs(clusters: _Clusters, giver: int, taker: int, out: Floats) -> float:
    """Write what passing each of the giver's points would cost, and return the least."""
    xy, members, first, least = clusters.xy, clusters.members, clusters.first[giver], np.inf
    giver_x, giver_y = clusters.centres[0, giver], clusters.centres[1, giver]
    taker_x, taker_y = clusters.centres[0, taker], clusters.centres[1, taker]
    for slot in range(clusters.size[giver]):
        x, y = xy[members[first + slot], 0], xy[members[first + slot], 1]
        own = (x - giver_x) ** 2 + (y - giver_y) ** 2
        out[slot] = (x - taker_x) ** 2 + (y - taker_y) ** 2 - own
        least = min(least, out[slot])
    return least


@compiled
def _pass_on(clusters: _Clusters, giver: int, taker: int, count: int, costs: Floats) -> None:
    """Move the `count` cheapest points."""
    cutoff = _pass_costs(clusters, giver, taker, costs)
    if count > 1:
        cutoff = np.partition(costs[: clusters.size[giver]], count - 1)[count - 1]
    first = clusters.first[giver]
    for slot in range(clusters.size[giver] - 1, -1, -1):
        if count and costs[slot] <= cutoff:
            _join(clusters, clusters.members[first + slot], taker)
            clusters.size[giver] -= 1
            clusters.members[first + slot] = clusters.members[first + clusters.size[giver]]
            count -= 1
    clusters.exact[giver, :] = False


@compiled
def _cheapest_chain(
    clusters: _Clusters, source: int, surplus: Ints, prices: Floats, before: Ints, costs: Floats
) -> int:
    """Dijkstra's search from `source` to the nearest cluster that is short. Updates the prices."""
    nodes, pass_cost = len(prices), clusters.pass_cost
    open_cost, settled_cost = np.empty(nodes), np.empty(nodes)
    settled, count = np.empty(nodes, np.int64), 0
    barred = np.zeros(nodes)  # inf once settled, which keeps the inner loop free of branches
    open_cost[:] = np.inf
    node, cost = source, 0.0
    while surplus[node] >= 0:
        settled[count], settled_cost[count], count = node, cost, count + 1
        barred[node] = open_cost[node] = np.inf
        row, base = pass_cost[node], cost + prices[node]
        for other in range(nodes):
            offer = max(base + row[other] - prices[other], cost) + barred[other]
            before[other] = node if offer < open_cost[other] else before[other]
            open_cost[other] = offer if offer < open_cost[other] else open_cost[other]
        while True:
            node, cost = 0, np.inf
            for other in range(nodes):
                if open_cost[other] < cost:
                    node, cost = other, open_cost[other]
            giver = before[node]
            if max(giver, node) == nodes - 1 or clusters.exact[giver, node]:
                break
            pass_cost[giver, node] = _pass_costs(clusters, giver, node, costs)
            clusters.exact[giver, node], open_cost[node] = True, np.inf
            for i in range(count):
                step = prices[settled[i]] + pass_cost[settled[i], node] - prices[node]
                if settled_cost[i] + max(step, 0.0) < open_cost[node]:
                    open_cost[node], before[node] = settled_cost[i] + max(step, 0.0), settled[i]
    for i in range(count):
        prices[settled[i]] += settled_cost[i] - cost
    return node


@compiled
def _nearest_by_price(xy: Floats, centres: Floats, prices: Floats) -> Ints:
    labels, least = np.zeros(len(xy), np.int64), np.empty(256)
    x, y = np.empty(256), np.empty(256)
    for start in range(0, len(xy), 256):
        block = labels[start : start + 256]
        for i in range(len(block)):
            x[i], y[i], least[i] = xy[start + i, 0], xy[start + i, 1], np.inf
        for cluster in range(centres.shape[1]):
            centre_x, centre_y, price = centres[0, cluster], centres[1, cluster], prices[cluster]
            for i in range(len(block)):
                cost = (x[i] - centre_x) ** 2 + (y[i] - centre_y) ** 2 - price
                block[i] = cluster if cost < least[i] else block[i]
                least[i] = cost if cost < least[i] else least[i]
    return labels


@compiled
def _balance(clusters: _Clusters, labels: Ints, surplus: Ints, prices: Floats, batch: int) -> None:
    for point in range(len(labels)):
        _join(clusters, point, labels[point])
    pool, pass_cost = len(prices) - 1, clusters.pass_cost
    before, costs = np.zeros(len(prices), np.int64), np.empty(len(labels))
    passing = True
    while passing:  # sources take turns, so that prices spread evenly from all of them
        passing = False
        for source in range(pool):
            if surplus[source] <= 0:
                continue
            passing, taker = True, _cheapest_chain(clusters, source, surplus, prices, before, costs)
            count = min(batch, surplus[source], -surplus[taker])
            surplus[source] -= count
            surplus[taker] += count
            while taker != source:
                giver = before[taker]
                if max(giver, taker) == pool:
                    pass_cost[giver, taker], pass_cost[taker, giver] = np.inf, 0.0
                else:
                    _pass_on(clusters, giver, taker, count, costs)
                taker = giver
    for cluster in range(pool):
        for slot in range(clusters.size[cluster]):
            labels[clusters.members[clusters.first[cluster] + slot]] = cluster


def assign_balanced(xy: Floats, centres: Floats, prices: Floats, batch: int = 1) -> Ints:
    """Label (points, 2) with (clusters, 2) centres, and update `prices` (clusters,) in place.

    The result is exact when `batch` is 1. A larger batch passes several points along each chain,
    which costs a little distance and keeps the time linear in the number of points.
    """
    by_axis, crowded_first = np.ascontiguousarray(centres.T), prices.argsort(kind="stable")
    return _assign(xy, by_axis, prices, crowded_first, batch)


@compiled
def _assign(xy: Floats, by_axis: Floats, prices: Floats, crowded_first: Ints, batch: int) -> Ints:
    labels, count = _nearest_by_price(xy, by_axis, prices), len(prices)
    smaller, remainder = divmod(len(xy), count)
    surplus, first = np.zeros(count + 1, np.int64), np.zeros(count + 1, np.int64)
    for cluster in labels:
        surplus[cluster] += 1
    for cluster in range(count):
        first[cluster + 1] = first[cluster] + max(surplus[cluster], smaller + 1) + batch
    # The places left over by the division start with the most crowded clusters. One more node,
    # the pool, lets a chain move such a place from one cluster to another.
    pass_cost, all_prices = np.full((count + 1, count + 1), np.inf), np.empty(count + 1)
    all_prices[count] = prices[crowded_first[remainder]]
    for rank, cluster in enumerate(crowded_first):
        larger, all_prices[cluster] = rank < remainder, prices[cluster]
        surplus[cluster] -= smaller + larger
        if batch == 1:
            pass_cost[(count, cluster) if larger else (cluster, count)] = 0.0
    clusters = _Clusters(
        xy,
        by_axis,
        first=first,
        size=np.zeros(count, np.int64),
        members=np.empty(first[count], np.int64),
        pass_cost=pass_cost,
        exact=np.ones((count, count), np.bool_),
    )
    _balance(clusters, labels, surplus, all_prices, batch)
    highest = all_prices[:count].max()
    for cluster in range(count):
        prices[cluster] = all_prices[cluster] - highest
    return labels
