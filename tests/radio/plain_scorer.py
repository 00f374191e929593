"""The radio model in plain NumPy and NetworkX. It shares no code with the package."""

import itertools

import networkx as nx
import numpy as np

LIGHT_M_S = 299_792_458
ENVIRONMENTS = {
    "suburban": (4.88, 0.43, 0.1, 21),
    "urban": (9.61, 0.16, 1, 20),
    "dense_urban": (12.08, 0.11, 1.6, 23),
    "high_rise": (27.23, 0.08, 2.3, 34),
}


def linear(db):
    return 10 ** (db / 10)


def free_space_db(distance_m, carrier_hz):
    return 20 * np.log10(4 * np.pi * carrier_hz * distance_m / LIGHT_M_S)


def air_mw(users, cells, radio):
    """(users, cells)."""
    r = np.hypot(users[:, :1] - cells.x_m, users[:, 1:] - cells.y_m)
    h = cells.altitude_m
    a, b, los_db, nlos_db = ENVIRONMENTS[radio.environment]
    los = 1 / (1 + a * np.exp(-b * (np.degrees(np.arctan2(h, r)) - a)))
    loss_db = free_space_db(np.hypot(r, h), radio.carrier_hz) + los * los_db + (1 - los) * nlos_db
    half = np.maximum(np.degrees(np.arctan2(cells.radius_m, h)), 5)
    beam_db = (
        10 * np.log10(29000 / (2 * half) ** 2) - 3 * (np.degrees(np.arctan2(r, h)) / half) ** 2
    )
    gains = {
        "cone": r <= cells.radius_m + 1e-6,
        "beam": linear(np.maximum(beam_db, -10)),
        "omni": 1,
    }
    return gains[radio.antenna] * linear(radio.uav_power_dbm - loss_db)


def ground_mw(users, grounds, radio):
    """(users, ground stations)."""
    r = np.hypot(users[:, :1] - grounds[:, 0], users[:, 1:] - grounds[:, 1])
    if radio.ground_model == "power_law":
        return linear(radio.ground_power_dbm) * np.maximum(r, 1) ** -radio.ground_exponent
    mast = {"uma": 25, "umi": 10}[radio.ground_model]
    lg_d, lg_f = np.log10(np.hypot(r, mast - 1.5)), np.log10(radio.carrier_hz / 1e9)
    knee = 4 * (mast - 1) * 0.5 * radio.carrier_hz / LIGHT_M_S
    lg_knee = np.log10(knee**2 + (mast - 1.5) ** 2)
    if radio.ground_model == "uma":
        los_db = 28 + 20 * lg_f + np.where(r <= knee, 22 * lg_d, 40 * lg_d - 9 * lg_knee)
        nlos_db, decay = 13.54 + 39.08 * lg_d + 20 * lg_f, 63
    else:
        los_db = 32.4 + 20 * lg_f + np.where(r <= knee, 21 * lg_d, 40 * lg_d - 9.5 * lg_knee)
        nlos_db, decay = 22.4 + 35.3 * lg_d + 21.3 * lg_f, 36
    far = np.maximum(r, 18)
    los = 18 / far + np.exp(-far / decay) * (1 - 18 / far)
    return linear(radio.ground_power_dbm - los * los_db - (1 - los) * np.maximum(los_db, nlos_db))


def routes(cells, grounds, radio, backhaul):
    """Each connected cell's route from the core, and the graph that holds the capacities."""
    graph = nx.DiGraph()
    graph.add_node("core")
    spots = np.column_stack([cells.x_m, cells.y_m, cells.altitude_m])
    masts = np.column_stack([grounds, np.full(len(grounds), backhaul.station_height_m)])

    def link(start, end, distance_m):
        noise_dbm = radio.noise_dbm_hz + 10 * np.log10(backhaul.bandwidth_hz)
        loss_db = free_space_db(max(distance_m, 1), backhaul.carrier_hz)
        snr_db = backhaul.power_dbm + backhaul.antenna_gain_db - loss_db - noise_dbm
        if snr_db > backhaul.snr_threshold_db:
            mbps = backhaul.bandwidth_hz / 1e6 * np.log2(1 + linear(snr_db))
            graph.add_edge(start, end, mbps=mbps)

    to_masts = np.linalg.norm(spots[:, None] - masts, axis=2)
    for mast in range(len(masts)):
        own = [j for j in range(len(spots)) if to_masts[j].argmin() == mast]
        for j in sorted(own, key=lambda j: to_masts[j, mast])[: backhaul.links_per_station]:
            link("core", j, to_masts[j, mast])
    for i, j in itertools.permutations(range(len(spots)), 2):
        link(i, j, np.linalg.norm(spots[i] - spots[j]))

    def strength(path):
        mbps = [graph.edges[hop]["mbps"] for hop in itertools.pairwise(path)]
        return min(mbps), mbps[-1]

    best = {"core": ["core"]}
    layers = list(nx.bfs_layers(graph, "core"))[: backhaul.max_hops + 1]
    for inner, outer in itertools.pairwise(layers):
        for j in outer:
            best[j] = max(([*best[i], j] for i in inner if graph.has_edge(i, j)), key=strength)
    del best["core"]
    return best, graph


def sinr_matrix(users, cells, live, grounds, radio):
    """(users, stations), linear."""
    air, ground = air_mw(users, cells, radio) * live, ground_mw(users, grounds, radio)
    noise = linear(radio.noise_dbm_hz) * radio.bandwidth_hz
    other_grounds = ground @ (1 - np.eye(len(grounds)))
    same_channel = (cells.channel[:, None] == cells.channel) * (1 - np.eye(len(cells)))
    floor = (ground.sum(axis=1, keepdims=True) + noise) / radio.channels
    from_ground = ground / (air.sum(axis=1, keepdims=True) + other_grounds + noise)
    return np.hstack([from_ground, air / (air @ same_channel + floor)])


def station_rates(sinr, on_ground, radio):
    efficiency = np.log2(1 + sinr)
    if radio.rate_model == "lte":
        efficiency = np.minimum(0.6 * efficiency, 4.4)
    if on_ground:
        efficiency = efficiency * np.exp(-linear(radio.sinr_threshold_db) / sinr)
    left_mhz = radio.bandwidth_hz / 1e6 / (1 if on_ground else radio.channels)
    own_mhz = np.zeros(len(sinr))
    if radio.scheduler == "guarantee":
        for i in np.argsort(-efficiency, kind="stable"):
            if radio.min_rate_mbps / efficiency[i] <= left_mhz + 1e-9:
                own_mhz[i] = radio.min_rate_mbps / efficiency[i]
                left_mhz -= own_mhz[i]
    return (own_mhz + left_mhz / len(sinr)) * efficiency


def score(users, cells, grounds, radio, backhaul, previous=None):
    """Return serving, sinr_db and rate_mbps."""
    paths, graph = routes(cells, grounds, radio, backhaul)
    live = np.array([j in paths for j in range(len(cells))])
    offers = sinr_matrix(users, cells, live, grounds, radio)
    everyone, threshold = np.arange(len(users)), linear(radio.sinr_threshold_db)
    serving = offers.argmax(axis=1)
    if previous is not None:
        held = np.where(previous >= 0, offers[everyone, previous], 0)
        stays = (held > threshold) & (offers.max(axis=1) < held * linear(radio.handover_margin_db))
        serving = np.where(stays, previous, serving)
    sinr = offers[everyone, serving]
    serving = np.where(sinr > threshold, serving, -1)

    rate = np.zeros(len(users))
    for station in set(serving) - {-1}:
        own = serving == station
        rate[own] = station_rates(sinr[own], station < len(grounds), radio)
        if station < len(grounds):
            rate[own] *= min(1, radio.ground_capacity_mbps / rate[own].sum())
    for j in sorted(paths, key=lambda j: -len(paths[j])):
        behind = np.isin(serving - len(grounds), [i for i in paths if j in paths[i]])
        if behind.any():
            rate[behind] *= min(1, graph.edges[paths[j][-2], j]["mbps"] / rate[behind].sum())
    with np.errstate(divide="ignore"):
        return serving, 10 * np.log10(sinr), rate
