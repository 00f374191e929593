"""The radio settings as plain linear numbers and tables, which compiled code can read."""

import math
from typing import NamedTuple

import numpy as np

from uavsim.radio.gains.al_hourani import Environment, environment_of, loss_at_one_metre_db
from uavsim.radio.gains.loss_table import LossTable
from uavsim.radio.settings import BackhaulSettings, DemandSettings, RadioSettings, UplinkSettings
from uavsim.site.skyline import Skyline
from uavsim.units import Floats, Records, from_db

MEAN, RANDOM, SITE = range(3)
_UPLINK_THRESHOLD_DB = -10.0
_RESOURCE_BLOCK_HZ = 180e3


class Band(NamedTuple):
    """One direction of the access links."""

    mhz: float  # times the direction's share of the time
    channels: int  # of the UAVs
    shared: bool  # whether masts and UAVs hear each other
    noise_mw: float
    threshold: float  # the least SINR that gives a link
    efficiency: float  # the share of Shannon's bound that a link reaches
    most_bits_per_hz: float
    min_rate_mbps: float
    fading: bool  # whether ground links have the paper's Rayleigh fading

    @staticmethod
    def down(radio: RadioSettings, *, fading: bool) -> "Band":
        lte = radio.rate_model == "lte"
        return Band(
            mhz=radio.bandwidth_hz / 1e6 * radio.downlink_share,
            channels=radio.channels,
            shared=radio.shared_band,
            noise_mw=from_db(radio.noise_dbm_hz + radio.noise_figure_db) * radio.bandwidth_hz,
            threshold=from_db(radio.sinr_threshold_db),
            efficiency=0.6 if lte else 1.0,
            most_bits_per_hz=4.4 if lte else math.inf,
            min_rate_mbps=radio.min_rate_mbps,
            fading=fading,
        )

    @staticmethod
    def up(radio: RadioSettings, uplink: UplinkSettings) -> "Band":
        lte = radio.rate_model == "lte"
        return Band.down(radio, fading=False)._replace(
            mhz=radio.bandwidth_hz / 1e6 * uplink.share,
            noise_mw=from_db(radio.noise_dbm_hz + uplink.noise_figure_db) * radio.bandwidth_hz,
            threshold=from_db(_UPLINK_THRESHOLD_DB),
            efficiency=0.4 if lte else 1.0,
            most_bits_per_hz=2.0 if lte else math.inf,
            min_rate_mbps=uplink.min_rate_mbps,
        )


class Budget(NamedTuple):
    """The downlink's numbers that are the same for every station. Ratios are linear, not dB."""

    line_of_sight: int  # MEAN, RANDOM or SITE
    shadowing: bool
    clear_shadowing_db: float  # the σ of a UAV's clear links
    body_loss_db: float
    crowd_loss: bool
    side_lobe_gain: float
    guarantee: bool  # whether the scheduler gives out the minimum rate first
    carrier_hz: float
    gain_at_one_metre: float  # of free space
    ground_exponent: float
    environment: Environment
    band: Band

    @staticmethod
    def of(radio: RadioSettings, demand: DemandSettings) -> "Budget":
        return Budget(
            line_of_sight={"mean": MEAN, "random": RANDOM, "site": SITE}[radio.line_of_sight],
            shadowing=radio.shadowing,
            clear_shadowing_db=radio.clear_shadowing_db,
            body_loss_db=radio.body_loss_db,
            crowd_loss=radio.crowd_loss,
            side_lobe_gain=from_db(radio.side_lobe_dbi),
            guarantee=radio.scheduler == "guarantee",
            carrier_hz=radio.carrier_hz,
            gain_at_one_metre=from_db(-loss_at_one_metre_db(radio.carrier_hz)),
            ground_exponent=radio.ground_exponent,
            environment=environment_of(radio),
            band=Band.down(radio, fading=demand.model == "full_buffer"),
        )


class Traffic(NamedTuple):
    """What each user asks at one time, and the uplink's numbers."""

    flows: bool
    has_uplink: bool
    down_mbps: float
    up_mbps: float
    up: Band
    max_power_mw: float
    target_mw: float  # of power control, over the whole band
    alpha: float
    most_blocks: float  # a phone may put its power into one of so many parts of the band
    follows_load: bool  # whether a station interferes only while it is busy
    max_load: float
    admission: bool  # whether a full station turns users away
    managed: bool  # whether any of the last four holds, so that `managed/` has to score

    @staticmethod
    def of(
        demand: DemandSettings, uplink: UplinkSettings, radio: RadioSettings, time_s: float | None
    ) -> "Traffic":
        factor, flows = demand_factor(demand, time_s), demand.model == "flows"
        narrow, follows_load = uplink.grants == "narrow", radio.interference == "load"
        admission = min(radio.max_load, radio.uav_max_users, radio.ground_max_users) < math.inf
        return Traffic(
            flows=flows,
            has_uplink=demand.has_uplink,
            down_mbps=demand.down_mbps * factor,
            up_mbps=demand.up_mbps * factor,
            up=Band.up(radio, uplink),
            max_power_mw=from_db(uplink.max_power_dbm),
            target_mw=from_db(uplink.p0_dbm) * radio.bandwidth_hz / _RESOURCE_BLOCK_HZ,
            alpha=uplink.alpha,
            most_blocks=radio.bandwidth_hz / _RESOURCE_BLOCK_HZ if narrow else 1.0,
            follows_load=follows_load,
            max_load=radio.max_load,
            admission=admission,
            managed=flows and (narrow or follows_load or admission),
        )


def demand_factor(demand: DemandSettings, time_s: float | None) -> float:
    if time_s is None or not demand.profile:
        return 1.0
    times_s, factors = zip(*((point.time_s, point.factor) for point in demand.profile), strict=True)
    return float(np.interp(time_s, times_s, factors))


class BackhaulBudget(NamedTuple):
    """The backhaul links' numbers. A link is up where it is shorter than `reach_m`."""

    max_hops: int
    links_per_station: int
    band_mhz: float
    snr_at_one_metre: float
    reach_m: float

    @staticmethod
    def of(backhaul: BackhaulSettings, noise_dbm_hz: float) -> "BackhaulBudget":
        noise_dbm = noise_dbm_hz + 10 * math.log10(backhaul.bandwidth_hz)
        sent_dbm = backhaul.power_dbm + backhaul.antenna_gain_db
        snr_db = sent_dbm - loss_at_one_metre_db(backhaul.carrier_hz) - noise_dbm
        return BackhaulBudget(
            max_hops=backhaul.max_hops,
            links_per_station=backhaul.links_per_station,
            band_mhz=backhaul.bandwidth_hz / 1e6,
            snr_at_one_metre=from_db(snr_db),
            reach_m=math.sqrt(from_db(snr_db - backhaul.snr_threshold_db)),
        )


class ShadowingMap(NamedTuple):
    """The random field behind shadowing and line of sight. `gains/draws.py` reads it."""

    table: np.ndarray
    views: Records  # where, and at what angle, a seed reads the table


class RadioModel(NamedTuple):
    """All that compiled code knows of a network, besides its stations."""

    budget: Budget
    backhaul: BackhaulBudget
    mean_air_gains: Records  # for `gains/mean_air.py`; empty where its short cuts do not hold
    loss_table: LossTable
    patterns_db: Floats  # those of `gains/patterns.py`, stacked
    shadowing_map: ShadowingMap
    skyline: Skyline
