"""Channels for cells whose placer did not choose any."""

import numpy as np

from uavsim.radio.cells import Cells, lacks_channels


def with_channels(cells: Cells, channels: int) -> Cells:
    """Colour the graph of overlapping circles. Cells that have channels keep them."""
    if channels == 1 or not lacks_channels(cells) or not len(cells):
        return cells
    import networkx as nx

    apart_m = np.linalg.norm(cells.xy_m[:, None] - cells.xy_m, axis=2)
    depth_m = np.maximum(cells.radius_m[:, None] + cells.radius_m - apart_m + 1e-6, 0)
    np.fill_diagonal(depth_m, 0)
    colours = nx.greedy_color(nx.from_numpy_array(depth_m), strategy="smallest_last")
    channel = np.array([colours[cell] for cell in range(len(cells))])
    # With too few colours, a cell shares the channel on which it overlaps least.
    for cell in np.flatnonzero(channel >= channels):
        channel[cell] = np.bincount(channel, depth_m[cell], channels)[:channels].argmin()
    return Cells(cells.x_m, cells.y_m, cells.altitude_m, cells.radius_m, channel)
