"""Channels for cells whose placer did not choose any."""

import numpy as np

from uavsim.radio.cells import Cells, aims_m, changed, lacks_channels
from uavsim.units import Floats, Ints

_DSATUR_UP_TO_CELLS = 100  # it needs fewer colours, three for a lattice, but is slow beyond this
_SPREADING_PASSES = 2


def with_channels(cells: Cells, channels: int) -> Cells:
    """Colour the graph of overlapping circles. Cells that have channels keep them."""
    if channels == 1 or not lacks_channels(cells) or not len(cells):
        return cells
    import networkx as nx

    apart_m = np.linalg.norm(aims_m(cells)[:, None] - aims_m(cells), axis=2)
    depth_m = np.maximum(cells.radius_m[:, None] + cells.radius_m - apart_m + 1e-6, 0)
    np.fill_diagonal(depth_m, 0)
    strategy = "DSATUR" if len(cells) <= _DSATUR_UP_TO_CELLS else "smallest_last"
    colours = nx.greedy_color(nx.from_numpy_array(depth_m), strategy=strategy)
    channel = np.array([colours[cell] for cell in range(len(cells))])
    # With too few colours, a cell shares the channel on which it overlaps least.
    for cell in np.flatnonzero(channel >= channels):
        channel[cell] = np.bincount(channel, depth_m[cell], channels)[:channels].argmin()
    _spread(channel, channels, apart_m, depth_m)
    return changed(cells, channel=channel)


def _spread(channel: Ints, channels: int, apart_m: Floats, depth_m: Floats) -> None:
    """Move each cell, at no cost in overlap, to the channel whose other cells are farthest.

    A colouring uses as few channels as it can, but a real antenna is heard beyond its circle.
    """
    nearness = 1 / (apart_m + 1) ** 2
    np.fill_diagonal(nearness, 0)
    for _ in range(_SPREADING_PASSES):
        for cell in range(len(channel)):
            costs = [np.bincount(channel, cost[cell], channels) for cost in (nearness, depth_m)]
            channel[cell] = np.lexsort(costs)[0]
