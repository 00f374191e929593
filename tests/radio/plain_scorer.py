"""The radio model in plain NumPy and NetworkX. It shares no code with the package."""

import itertools
from types import SimpleNamespace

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


def angle_deg(a, b):
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), (a * b).sum(axis=-1)))


def air_links(users, cells, radio):
    """(users, cells) chances of a clear line, losses when clear and blocked, and gains, in dB."""
    r = np.hypot(users[:, :1] - cells.x_m, users[:, 1:] - cells.y_m)
    h = cells.altitude_m
    a, b, los_db, nlos_db = ENVIRONMENTS[radio.environment]
    chance = 1 / (1 + a * np.exp(-b * (np.degrees(np.arctan2(h, r)) - a)))
    free_db = free_space_db(np.hypot(r, h), radio.carrier_hz)
    spots = np.column_stack([cells.x_m, cells.y_m, h])
    axis = np.column_stack([cells.aim_x_m, cells.aim_y_m, 0 * h]) - spots
    off = angle_deg(np.pad(users, [(0, 0), (0, 1)])[:, None] - spots, axis)
    half = np.maximum(np.degrees(np.arctan2(cells.radius_m, np.linalg.norm(axis, axis=1))), 5)
    from_aim = np.hypot(users[:, :1] - cells.aim_x_m, users[:, 1:] - cells.aim_y_m)
    gains_db = {
        "cone": np.where(from_aim <= cells.radius_m + 1e-6, 0, -np.inf),
        "beam": np.maximum(10 * np.log10(29000 / (2 * half) ** 2) - 3 * (off / half) ** 2, -10),
        "omni": 0 * r,
    }
    return chance, free_db + los_db, free_db + nlos_db, gains_db[radio.antenna]


def sectors_of(scenario):
    """A record for each, with its mast's settings filled in."""
    radio, found = scenario.radio, []
    for index, mast in enumerate(scenario.ground_stations):
        own = {
            "sectors_deg": radio.sectors_deg,
            "tilt_deg": radio.tilt_deg,
            "height_m": 10 if radio.ground_model == "umi" else 25,
            "power_dbm": radio.ground_power_dbm,
        } | mast.model_dump(exclude_none=True)
        for bearing in own["sectors_deg"] or [None]:
            found.append(SimpleNamespace(mast=index, bearing_deg=bearing, **own))
    return found


def sector_links(users, sector, radio):
    """As `air_links`, for one sector."""
    east, north = (users - (sector.x_m, sector.y_m)).T
    r, mast, gain_db = np.hypot(east, north), sector.height_m, np.zeros(len(users))
    if sector.bearing_deg is not None:
        down = np.arctan2(mast - 1.5, r)
        aside = (np.degrees(np.arctan2(east, north)) - sector.bearing_deg + 180) % 360 - 180
        phase = np.pi * (np.sin(down) - np.sin(np.radians(sector.tilt_deg)))
        column = abs(np.exp(1j * phase[:, None] * np.arange(10)).sum(axis=1)) ** 2 / 10
        gain_db = 8 - np.minimum(12 * (np.degrees(down) / 65) ** 2 + 12 * (aside / 65) ** 2, 30)
        gain_db += 10 * np.log10(column)
    if radio.ground_model == "power_law":
        loss_db = 10 * radio.ground_exponent * np.log10(np.maximum(r, 1))
        return 0 * r, loss_db, loss_db, gain_db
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
    chance = 18 / far + np.exp(-far / decay) * (1 - 18 / far)
    return chance, los_db, np.maximum(los_db, nlos_db), gain_db


def links(users, cells, scenario, clear=None):
    """(users, stations), without shadowing. `clear` is the drawn states, if they are drawn."""
    parts = [sector_links(users, sector, scenario.radio) for sector in sectors_of(scenario)]
    parts.append(air_links(users, cells, scenario.radio))
    chance, los_db, nlos_db, gain_db = map(np.column_stack, zip(*parts, strict=True))
    clear = chance if clear is None else clear
    loss_db = clear * los_db + (1 - clear) * nlos_db
    return SimpleNamespace(chance=chance, loss_db=loss_db, gain_db=gain_db)


def routes(cells, scenario):
    """Each connected cell's route from the core, and the graph that holds the capacities."""
    graph, radio, backhaul = nx.DiGraph(), scenario.radio, scenario.backhaul
    graph.add_node("core")
    spots = np.column_stack([cells.x_m, cells.y_m, cells.altitude_m])
    masts = np.array(
        [(m.x_m, m.y_m, m.height_m or backhaul.station_height_m) for m in scenario.ground_stations]
    )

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


def hearing(cells, grounds, radio):
    """(stations, stations): the share of the first's power that the second's band takes in."""
    channel = np.append(np.full(grounds, -1), cells.channel)
    on_ground = channel < 0
    across = np.where(on_ground, 1, 1 / radio.channels) * radio.shared_band
    same = channel[:, None] == channel
    return np.where(on_ground[:, None] != on_ground, across, same) * (1 - np.eye(len(channel)))


def full_buffer_rates(peak, radio):
    left, own = 1.0, np.zeros(len(peak))
    if radio.scheduler == "guarantee":
        for i in np.argsort(-peak, kind="stable"):
            if radio.min_rate_mbps / peak[i] <= left + 1e-9:
                own[i] = radio.min_rate_mbps / peak[i]
                left -= own[i]
    return (own + left / len(peak)) * peak


def share(serving, peak, demand_mbps, capacities, radio):
    """One direction's rates, each station's load, and the traffic carried in all.

    `capacities` lists the stations behind each, and its Mbit/s, from the far end inwards.
    """
    stations = max(max(behind) for behind, _ in capacities) + 1
    rate, load, carried = np.zeros(len(peak)), {}, np.zeros(stations)
    for station in set(serving[peak > 0]):
        own = (serving == station) & (peak > 0)
        if demand_mbps is None:
            rate[own] = full_buffer_rates(peak[own], radio)
            load[station], carried[station] = 1, rate[own].sum()
        else:
            load[station] = (demand_mbps / peak[own]).sum()
            rate[own] = peak[own] * max(1 - load[station], 0)
            carried[station] = own.sum() * demand_mbps / max(load[station], 1)
    for behind, mbps in capacities:
        own, offered = np.isin(serving, behind), carried[behind].sum()
        scale = mbps / offered if offered > mbps else 1
        carried[behind] *= scale
        spare = max(mbps - offered, 0)
        rate[own] = rate[own] * scale if demand_mbps is None else np.minimum(rate[own], spare)
    return rate, load, carried.sum()


def uplink_peaks(serving, gain, width_hz, hears, scenario):
    radio, uplink, own = scenario.radio, scenario.uplink, (np.arange(len(serving)), serving)
    with np.errstate(divide="ignore"):
        wanted_dbm = uplink.p0_dbm + 10 * np.log10(width_hz[serving] / 180e3)
        wanted_dbm -= uplink.alpha * 10 * np.log10(gain[own])
    arriving = linear(np.minimum(wanted_dbm, uplink.max_power_dbm))[:, None] * gain
    floor = linear(radio.noise_dbm_hz + uplink.noise_figure_db) * width_hz
    for other in set(serving) - {-1}:
        floor = floor + hears[other] * arriving[serving == other].mean(axis=0)
    sinr = arriving[own] / floor[serving]
    bits = np.log2(1 + sinr)
    bits = np.minimum(0.4 * bits, 2) if radio.rate_model == "lte" else bits
    return uplink.share * width_hz[serving] / 1e6 * bits * (serving >= 0) * (sinr > 0.1)


def score(users, cells, scenario, previous=None, loss_db=None):
    """`loss_db` is the (users, stations) losses, if they are drawn at random."""
    radio, demand, sectors = scenario.radio, scenario.demand, sectors_of(scenario)
    grounds, (paths, graph), found = (
        len(sectors),
        routes(cells, scenario),
        links(users, cells, scenario),
    )
    live = [True] * grounds + [j in paths for j in range(len(cells))]
    gain = linear(found.gain_db - (found.loss_db if loss_db is None else loss_db)) * live
    power = gain * linear(
        np.array([s.power_dbm for s in sectors] + [radio.uav_power_dbm] * len(cells))
    )
    width_hz = radio.bandwidth_hz / np.array([1] * grounds + [radio.channels] * len(cells))
    hears = hearing(cells, grounds, radio)
    offers = power / (power @ hears + linear(radio.noise_dbm_hz + radio.noise_figure_db) * width_hz)

    everyone, threshold = np.arange(len(users)), linear(radio.sinr_threshold_db)
    serving = offers.argmax(axis=1)
    if previous is not None:
        held = np.where(previous >= 0, offers[everyone, previous], 0)
        stays = (held > threshold) & (offers.max(axis=1) < held * linear(radio.handover_margin_db))
        serving = np.where(stays, previous, serving)
    sinr = offers[everyone, serving]
    serving = np.where(sinr > threshold, serving, -1)

    bits = np.log2(1 + sinr)
    bits = np.minimum(0.6 * bits, 4.4) if radio.rate_model == "lte" else bits
    peak = radio.downlink_share * width_hz[serving] / 1e6 * bits * (serving >= 0)
    if demand.model == "full_buffer":
        peak *= np.where(serving < grounds, np.exp(-threshold / np.maximum(sinr, 1e-300)), 1)
    capacities = [
        ([i for i, s in enumerate(sectors) if s.mast == mast], radio.ground_capacity_mbps)
        for mast in range(len(scenario.ground_stations))
    ] + [
        ([grounds + i for i in paths if j in paths[i]], graph.edges[paths[j][-2], j]["mbps"])
        for j in sorted(paths, key=lambda j: -len(paths[j]))
    ]
    down_mbps = demand.down_mbps if demand.model == "flows" else None
    rate, load, sumrate = share(serving, peak, down_mbps, capacities, radio)
    up_rate, up_load, up_sumrate = np.zeros(len(users)), {}, 0
    if demand.model == "flows" and demand.up_mbps:
        up_peak = uplink_peaks(serving, gain, width_hz, hears, scenario)
        up_rate, up_load, up_sumrate = share(serving, up_peak, demand.up_mbps, capacities, radio)
    with np.errstate(divide="ignore"):
        return SimpleNamespace(
            serving=serving,
            sinr_db=10 * np.log10(sinr),
            rate_mbps=rate,
            up_rate_mbps=up_rate,
            load=[load.get(station, 0) for station in range(len(live))],
            up_load=[up_load.get(station, 0) for station in range(len(live))],
            sumrate_mbps=sumrate,
            up_sumrate_mbps=up_sumrate,
        )
