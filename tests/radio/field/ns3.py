"""The plain scorer against runs of ns-3's LTE module, with that module's own rate curves."""

import json

import numpy as np

from tests.radio.plain_traffic import Traffic, linear, transfer_mbps


def _predicted(case, curves, managed):
    """Each station's load and each user's rate."""
    gain, serving = linear(-np.array(case["coupling_loss_db"])), np.array(case["serving"])
    stations, up, control = gain.shape[1], case["direction"] == "up", case["power_control"]

    def curve(way):
        return lambda sinr: np.interp(
            10 * np.log10(sinr), curves[way]["sinr_db"], curves[way]["mbps"]
        )

    traffic = Traffic(
        gain=gain,
        power_dbm=np.full(stations, case["cell_power_dbm"]),
        width_hz=np.full(stations, case["blocks"] * case["block_hz"]),
        hears=1 - np.eye(stations),
        down_curve=curve("down"),
        up_curve=curve("up"),
        down_mbps=np.array(case["demand_mbps"]) * (not up),
        up_mbps=np.array(case["demand_mbps"]) * up,
        down_noise_dbm_hz=case["noise_figure_db"]["user"] - 174,
        up_noise_dbm_hz=case["noise_figure_db"]["cell"] - 174,
        p0_dbm=control["p0_dbm"],
        alpha=control["alpha"],
        max_power_dbm=control["pmax_dbm"],
        follows_load=managed,
        narrow=managed,
    )
    links, own = traffic.settle(serving), (np.arange(len(serving)), serving)
    if not up:
        return links.load, transfer_mbps(links.peak[own], 1, links.load[serving])
    rate_mbps = transfer_mbps(links.up_peak[own], traffic.band_share[own], links.up_load[serving])
    return links.up_load, rate_mbps


def errors_percent(path, direction, several, managed):
    """The mean error in stations' loads, and the median error in users' rates."""
    runs, loads, rates = json.loads(path.read_text()), [], []
    for case in runs["cases"]:
        if case["direction"] == direction and (len(case["ns3_load"]) > 1) == several:
            load, rate_mbps = _predicted(case, runs["curves"], managed)
            loads += list(np.minimum(load, 1) / case["ns3_load"])  # ns-3 gives the time busy
            rates += list(rate_mbps / case["ns3_rate_mbps"])
    return 100 * (np.mean(loads) - 1), 100 * (np.median(rates) - 1)
