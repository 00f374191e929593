"""The edge of the UAVs' beam at half power, for maps."""

import math
from statistics import median_low

import numpy as np

from uavsim.radio.gains.patterns import ANGLES_DEG
from uavsim.radio.network import Network
from uavsim.units import Floats

_TURN = np.linspace(0, 2 * np.pi, 72, endpoint=False)
_RIGHT, _BELOW = np.cos(_TURN), -np.sin(_TURN)


def beam_edge_deg(network: Network) -> Floats | None:
    """(corners, 2) angles to the right of the aim and below it, going anticlockwise."""
    if (widths_deg := network.beam_deg) is None:
        return None
    if network.radio.antenna_file is None:
        return round_edge_deg(widths_deg[0])
    pattern_db = network.model.patterns_db[network.uav["pattern"][0]]
    return _pattern_edge_deg(pattern_db, np.column_stack([_RIGHT, _BELOW]) * widths_deg)


def round_edge_deg(width_deg: float) -> Floats:
    """The same for a beam that is as wide as it is high."""
    half = math.radians(width_deg / 2)
    edge = np.arctan2(_RIGHT * math.sin(half), math.cos(half)), np.arcsin(_BELOW * math.sin(half))
    return np.asarray(np.degrees(edge).T)


def _pattern_edge_deg(pattern_db: Floats, ways_deg: Floats) -> Floats:
    """Go each way from the peak, which need not be at 0°, until 3 dB are lost or 90° is reached."""
    ahead = abs(ANGLES_DEG) <= 90
    angles_deg, cuts_db = ANGLES_DEG[ahead], pattern_db[:, ahead]
    peak_deg = np.array([median_low(angles_deg[cut_db == cut_db.max()]) for cut_db in cuts_db])
    room = (90 - np.sign(ways_deg) * peak_deg) / abs(ways_deg).clip(1e-9)
    rays_deg = peak_deg + np.linspace(0, ways_deg * room.min(axis=1, keepdims=True), 2001)
    loss_db = sum(
        cut_db.max() - np.interp(rays_deg[..., plane], angles_deg, cut_db)
        for plane, cut_db in enumerate(cuts_db)
    )
    inside = np.cumprod(np.less_equal(loss_db, 3), axis=0).sum(axis=0)
    return np.asarray(rays_deg[(inside - 1).clip(0), np.arange(len(ways_deg))])
