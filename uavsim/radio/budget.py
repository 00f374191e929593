"""The radio settings as plain linear numbers and tables, which compiled code can read."""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from uavsim.radio.gains.propagation import excess_loss_db, loss_at_one_metre_db
from uavsim.radio.settings import BackhaulSettings, RadioSettings
from uavsim.units import Floats, Records, from_db

CONE, BEAM, OMNI = range(3)
POWER_LAW, UMA, UMI = range(3)
TABLE_STEPS = 2048
MAST = np.dtype([("x_m", float), ("y_m", float), ("up", bool)], align=True)
Mast = Any  # one record of that type


class Budget(NamedTuple):
    """The access links' numbers. Ratios are linear, not dB."""

    grounds: int  # stations are numbered ground stations first, then cells
    antenna: int
    channels: int
    ground_model: int
    lte_rates: bool
    guarantee: bool
    carrier_hz: float
    band_mhz: float
    noise_mw: float
    uav_at_one_metre_mw: float
    ground_mw: float
    ground_exponent: float
    ground_capacity_mbps: float
    threshold: float
    handover_margin: float
    min_rate_mbps: float

    @staticmethod
    def of(radio: RadioSettings, grounds: int) -> "Budget":
        uav_dbm = radio.uav_power_dbm - loss_at_one_metre_db(radio.carrier_hz)
        return Budget(
            grounds=grounds,
            antenna={"cone": CONE, "beam": BEAM, "omni": OMNI}[radio.antenna],
            channels=radio.channels,
            ground_model={"power_law": POWER_LAW, "uma": UMA, "umi": UMI}[radio.ground_model],
            lte_rates=radio.rate_model == "lte",
            guarantee=radio.scheduler == "guarantee",
            carrier_hz=radio.carrier_hz,
            band_mhz=radio.bandwidth_hz / 1e6,
            noise_mw=from_db(radio.noise_dbm_hz) * radio.bandwidth_hz,
            uav_at_one_metre_mw=from_db(uav_dbm),
            ground_mw=from_db(radio.ground_power_dbm),
            ground_exponent=radio.ground_exponent,
            ground_capacity_mbps=radio.ground_capacity_mbps,
            threshold=from_db(radio.sinr_threshold_db),
            handover_margin=from_db(radio.handover_margin_db),
            min_rate_mbps=radio.min_rate_mbps,
        )


class BackhaulBudget(NamedTuple):
    """The backhaul links' numbers. A link is up where it is shorter than `reach_m`."""

    max_hops: int
    links_per_station: int
    band_mhz: float
    snr_at_one_metre: float
    reach_m: float
    station_height_m: float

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
            station_height_m=backhaul.station_height_m,
        )


class AirTable(NamedTuple):
    """What a link's direction settles, at even steps of its steepness u = h / (h + r).

    Each is smooth in u from the horizon to overhead, so interpolation is good to 0.001 dB.
    """

    gain: Floats  # the path gain times (h + r)²
    off_vertical_deg: Floats


@cache
def _air_table(environment: str) -> AirTable:
    steepness = np.arange(TABLE_STEPS + 2) / TABLE_STEPS
    elevation_deg = np.degrees(np.arctan2(steepness, 1 - steepness))
    gain = 10 ** (-excess_loss_db(elevation_deg, environment) / 10)
    return AirTable(gain / (steepness**2 + (1 - steepness) ** 2), 90 - elevation_deg)


class RadioModel(NamedTuple):
    """All that the compiled steps know of a network."""

    budget: Budget
    backhaul: BackhaulBudget
    air: AirTable
    masts: Records

    @staticmethod
    def of(radio: RadioSettings, backhaul: BackhaulSettings, ground_xy_m: Floats) -> "RadioModel":
        return RadioModel(
            Budget.of(radio, len(ground_xy_m)),
            BackhaulBudget.of(backhaul, radio.noise_dbm_hz),
            _air_table(radio.environment),
            np.array([(x_m, y_m, True) for x_m, y_m in ground_xy_m], MAST),
        )
