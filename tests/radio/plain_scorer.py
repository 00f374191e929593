"""The radio model in plain NumPy and NetworkX. It shares no code with the package."""

import itertools
from pathlib import Path
from types import SimpleNamespace

import networkx as nx
import numpy as np

from tests.radio.plain_traffic import Traffic, linear, transfer_mbps

LIGHT_M_S = 299_792_458
ENVIRONMENTS = {
    "suburban": (4.88, 0.43, 0.1, 21),
    "urban": (9.61, 0.16, 1, 20),
    "dense_urban": (12.08, 0.11, 1.6, 23),
    "high_rise": (27.23, 0.08, 2.3, 34),
}


def free_space_db(distance_m, carrier_hz):
    return 20 * np.log10(4 * np.pi * carrier_hz * distance_m / LIGHT_M_S)


def angle_deg(a, b):
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(a, b), axis=-1), (a * b).sum(axis=-1)))


def beam_db(off_deg, half_deg, radio):
    peak_db = 10 * np.log10(29000 / (2 * half_deg) ** 2)
    return np.maximum(peak_db - 3 * (off_deg / half_deg) ** 2, radio.side_lobe_dbi)


def axis_of(bearing_deg, down_deg):
    bearing, down = np.radians(bearing_deg), np.radians(down_deg)
    return np.array([np.sin(bearing) * np.cos(down), np.cos(bearing) * np.cos(down), -np.sin(down)])


def pattern_db(path, rays, bearing_deg, down_deg):
    """The gain along each ray of a tidy MSI file's antenna, which is turned as a whole."""
    words = [line.split() for line in Path(path).read_text().splitlines()]
    starts = {row[0]: at for at, row in enumerate(words) if row}
    _, gain, *unit = words[starts["GAIN"]]
    ahead, right, below = (
        rays @ axis_of(*turned)
        for turned in (
            (bearing_deg, down_deg),
            (bearing_deg + 90, 0),
            (bearing_deg, down_deg + 90),
        )
    )
    gain_db = float(gain) + (0 if unit == ["dBi"] else 2.15)
    for cut, angle in (
        ("HORIZONTAL", np.arctan2(right, ahead)),
        ("VERTICAL", np.arctan2(below, np.hypot(ahead, right))),
    ):
        rows = np.array(words[starts[cut] + 1 : starts[cut] + 361], float)
        gain_db = gain_db - np.interp(np.degrees(angle), *rows.T, period=360)
    return gain_db


def bodies_db(across_m, up_m, people_m2, radio):
    crowd_db = np.minimum(0.4 * people_m2 * across_m / up_m, 15)
    return radio.body_loss_db + radio.crowd_loss * crowd_db


def air_links(users, cells, radio, people_m2):
    """(users, cells) chances of a clear line, losses when clear and blocked, and gains, in dB."""
    r = np.hypot(users[:, :1] - cells.x_m, users[:, 1:] - cells.y_m)
    h = cells.altitude_m
    a, b, los_db, nlos_db = ENVIRONMENTS[radio.environment]
    chance = 1 / (1 + a * np.exp(-b * (np.degrees(np.arctan2(h, r)) - a)))
    free_db = free_space_db(np.hypot(r, h), radio.carrier_hz)
    free_db += bodies_db(r, h, people_m2[:, None], radio)
    spots = np.column_stack([cells.x_m, cells.y_m, h])
    axis = np.column_stack([cells.aim_x_m, cells.aim_y_m, 0 * h]) - spots
    rays = np.pad(users, [(0, 0), (0, 1)])[:, None] - spots
    half = np.maximum(np.degrees(np.arctan2(cells.radius_m, np.linalg.norm(axis, axis=1))), 5)
    half = half if radio.beamwidth_deg == "circle" else radio.beamwidth_deg / 2
    from_aim = np.hypot(users[:, :1] - cells.aim_x_m, users[:, 1:] - cells.aim_y_m)
    gains_db = {
        "cone": np.where(from_aim <= cells.radius_m + 1e-6, 0, -np.inf),
        "beam": beam_db(angle_deg(rays, axis), half, radio),
        "omni": 0 * r,
    }
    gain_db = gains_db[radio.antenna]
    for j, (east, north, up) in enumerate(axis if radio.antenna_file else []):
        turned = np.degrees([np.arctan2(east, north), np.arctan2(-up, np.hypot(east, north))])
        gain_db[:, j] = pattern_db(radio.antenna_file, rays[:, j], *turned)
    return chance, free_db + los_db, free_db + nlos_db, gain_db


def sectors_of(scenario):
    """A record for each, with its mast's settings filled in."""
    radio, found = scenario.radio, []
    for index, mast in enumerate(scenario.ground_stations):
        own = {
            "sectors_deg": radio.sectors_deg,
            "tilt_deg": radio.tilt_deg,
            "height_m": 10 if radio.ground_model == "umi" else 25,
            "power_dbm": radio.ground_power_dbm,
            "beamwidth_deg": None,
            "antenna_file": None,
        } | mast.model_dump(exclude_none=True)
        bearings = own["sectors_deg"] or [None]
        tilts = np.broadcast_to(own.pop("tilt_deg"), len(bearings))
        for n, (bearing, tilt) in enumerate(zip(bearings, tilts, strict=True)):
            own |= {"bearing_deg": bearing, "tilt_deg": tilt}
            channel = n % radio.channels if mast.band == "uav" else -1
            found.append(SimpleNamespace(mast=index, channel=channel, **own))
    return found


def sector_links(users, sector, radio, people_m2):
    """As `air_links`, for one sector."""
    east, north = (users - (sector.x_m, sector.y_m)).T
    r, mast, gain_db = np.hypot(east, north), sector.height_m, np.zeros(len(users))
    rays, turned = np.column_stack([east, north, 0 * r + 1.5 - mast]), sector.bearing_deg
    body_db = bodies_db(r, mast - 1.5, people_m2, radio)
    if turned is not None and sector.antenna_file:
        gain_db = pattern_db(sector.antenna_file, rays, turned, sector.tilt_deg)
    elif turned is not None and sector.beamwidth_deg:
        off = angle_deg(rays, axis_of(turned, sector.tilt_deg))
        gain_db = beam_db(off, sector.beamwidth_deg / 2, radio)
    elif turned is not None:
        down = np.arctan2(mast - 1.5, r)
        aside = (np.degrees(np.arctan2(east, north)) - sector.bearing_deg + 180) % 360 - 180
        phase = np.pi * (np.sin(down) - np.sin(np.radians(sector.tilt_deg)))
        column = abs(np.exp(1j * phase[:, None] * np.arange(10)).sum(axis=1)) ** 2 / 10
        gain_db = 8 - np.minimum(12 * (np.degrees(down) / 65) ** 2 + 12 * (aside / 65) ** 2, 30)
        gain_db += 10 * np.log10(column)
    if radio.ground_model == "power_law":
        loss_db = 10 * radio.ground_exponent * np.log10(np.maximum(r, 1)) + body_db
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
    return chance, los_db + body_db, np.maximum(los_db, nlos_db) + body_db, gain_db


def links(users, cells, scenario, clear=None, people_m2=0):
    """(users, stations), without shadowing. `clear` is the drawn states, if they are drawn."""
    radio, people_m2 = scenario.radio, np.broadcast_to(people_m2, len(users))
    parts = [sector_links(users, sector, radio, people_m2) for sector in sectors_of(scenario)]
    parts.append(air_links(users, cells, radio, people_m2))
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


def hearing(channel, radio):
    """(stations, stations): the share of the first's power that the second's band takes in."""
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


def share(serving, peak, demand_mbps, capacities, radio, band_share=1):
    """One direction's rates, each station's load, and the traffic carried in all.

    `capacities` lists the stations behind each, and its Mbit/s, from the far end inwards.
    """
    stations = max(max(behind) for behind, _ in capacities) + 1
    rate, load, carried = np.zeros(len(peak)), {}, np.zeros(stations)
    band_share = np.broadcast_to(band_share, len(peak))
    for station in set(serving[peak > 0]):
        own = (serving == station) & (peak > 0)
        if demand_mbps is None:
            rate[own] = full_buffer_rates(peak[own], radio)
            load[station], carried[station] = 1, rate[own].sum()
        else:
            load[station] = (demand_mbps / peak[own]).sum()
            rate[own] = transfer_mbps(peak[own], band_share[own], load[station])
            carried[station] = own.sum() * demand_mbps / max(load[station], 1)
    for behind, mbps in capacities:
        own, offered = np.isin(serving, behind), carried[behind].sum()
        scale = mbps / offered if offered > mbps else 1
        carried[behind] *= scale
        spare = max(mbps - offered, 0)
        rate[own] = rate[own] * scale if demand_mbps is None else np.minimum(rate[own], spare)
    return rate, load, carried.sum()


def traffic_of(users, cells, scenario, loss_db=None):
    """`loss_db` is the (users, stations) losses, if they are drawn at random or among a crowd."""
    radio, demand, sectors = scenario.radio, scenario.demand, sectors_of(scenario)
    paths, found = routes(cells, scenario)[0], links(users, cells, scenario)
    live = [True] * len(sectors) + [j in paths for j in range(len(cells))]
    channel = np.array([s.channel for s in sectors] + list(cells.channel))
    width_hz = radio.bandwidth_hz / np.where(channel < 0, 1, radio.channels)
    flows = demand.model == "flows"

    def curve(time_share, efficiency, most_bits):
        def mbps(sinr):
            bits = np.log2(1 + sinr)
            bits = np.minimum(efficiency * bits, most_bits) if radio.rate_model == "lte" else bits
            return time_share * width_hz / 1e6 * bits

        return mbps

    return Traffic(
        gain=linear(found.gain_db - (found.loss_db if loss_db is None else loss_db)) * live,
        power_dbm=np.array([s.power_dbm for s in sectors] + [radio.uav_power_dbm] * len(cells)),
        width_hz=width_hz,
        hears=hearing(channel, radio),
        down_curve=curve(radio.downlink_share, 0.6, 4.4),
        up_curve=curve(scenario.uplink.share, 0.4, 2),
        down_mbps=demand.down_mbps,
        up_mbps=demand.up_mbps * flows,
        down_noise_dbm_hz=radio.noise_dbm_hz + radio.noise_figure_db,
        up_noise_dbm_hz=radio.noise_dbm_hz + scenario.uplink.noise_figure_db,
        p0_dbm=scenario.uplink.p0_dbm,
        alpha=scenario.uplink.alpha,
        max_power_dbm=scenario.uplink.max_power_dbm,
        follows_load=flows and radio.interference == "load",
        narrow=scenario.uplink.grants == "narrow",
        threshold_db=radio.sinr_threshold_db,
        margin_db=radio.handover_margin_db,
        max_load=radio.max_load if flows else np.inf,
        max_users=np.where(
            flows,
            [radio.ground_max_users] * len(sectors) + [radio.uav_max_users] * len(cells),
            np.inf,
        ),
    )


def score(users, cells, scenario, previous=None, loss_db=None, serving=None):
    """With `serving`, users are kept on those stations."""
    radio, demand, sectors = scenario.radio, scenario.demand, sectors_of(scenario)
    grounds, (paths, graph) = len(sectors), routes(cells, scenario)
    traffic = traffic_of(users, cells, scenario, loss_db)
    serving = traffic.associate(previous).serving if serving is None else serving
    settled, own = traffic.settle(serving), (np.arange(len(users)), serving)
    sinr = np.where(serving >= 0, traffic.offers[own], traffic.offers.max(axis=1))

    peak = settled.peak[own] * (serving >= 0)
    if demand.model == "full_buffer":
        fading = np.exp(-linear(radio.sinr_threshold_db) / np.maximum(sinr, 1e-300))
        peak *= np.where(serving < grounds, fading, 1)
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
        up_peak, band_share = settled.up_peak[own] * (serving >= 0), traffic.band_share[own]
        up_rate, up_load, up_sumrate = share(
            serving, up_peak, demand.up_mbps, capacities, radio, band_share
        )
    with np.errstate(divide="ignore"):
        return SimpleNamespace(
            serving=serving,
            settled=settled.settled,
            sinr_db=10 * np.log10(sinr),
            rate_mbps=rate,
            up_rate_mbps=up_rate,
            load=[load.get(station, 0) for station in range(grounds + len(cells))],
            up_load=[up_load.get(station, 0) for station in range(grounds + len(cells))],
            sumrate_mbps=sumrate,
            up_sumrate_mbps=up_sumrate,
        )
