"""The uplink: power control, the interference that each station hears, and the rates.

It goes over the downlink's links, so a link's gain is the power received over the power sent.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, either_way, inlined
from uavsim.radio.blocks import Block
from uavsim.radio.budget import Traffic
from uavsim.radio.cells import NOBODY
from uavsim.radio.rates.flows import share_time
from uavsim.radio.rates.service import Loads, Service, band_parts, blank_service, fill_peak_mbps
from uavsim.radio.sinr import air_sinr, ground_sinr
from uavsim.radio.stations import MAST_BAND
from uavsim.radio.vector_math import exp2, log2
from uavsim.units import Floats, Ints, Records


class _Senders(NamedTuple):
    """For each user."""

    serving: Ints
    channel: Ints
    signal_mw: Floats  # what arrives at their station
    mean_mw: Floats  # what they send, times their share of their station's users


class _Receivers(NamedTuple):
    """For each station."""

    users: Floats
    own_channel_mw: Floats  # from the users of other stations on its channel
    other_band_mw: (
        Floats  # from the UAVs' users if it is on the masts' band, or the other way round
    )


@either_way
def uplink_service(
    down: Service, received_mw: Floats, blocks: Iterable[Block], stations: Records, traffic: Traffic
) -> tuple[Service, Loads]:
    """`received_mw` is each user's downlink power from their own station, and `blocks` from all."""
    senders, receivers = _transmit(down, received_mw, stations, traffic)
    for block in blocks:
        _add_interference(receivers, senders, block, stations)
    up = blank_service(down.serving, down.weight)
    _fill_peak_mbps(up.peak_mbps, senders, receivers, stations, traffic)
    return up, share_time(up, traffic.up_mbps, stations)


@compiled
def _transmit(
    down: Service, received_mw: Floats, stations: Records, traffic: Traffic
) -> tuple[_Senders, _Receivers]:
    serving, count, sums = down.serving, len(down.serving), np.zeros((3, len(stations)))
    users, channel, rows = sums[0], np.empty(count, np.int64), np.empty((2, count))
    signal_mw, mean_mw = rows[0], rows[1]
    for i, row in enumerate(serving):
        users[max(row, 0)] += down.weight[i] * (row != NOBODY)
    # Each user's station is looked up in a loop of its own, so that the next can be vectorised.
    for i, row in enumerate(serving):
        own = np.uint64(max(row, 0))
        channel[i], signal_mw[i], mean_mw[i] = (
            stations[own].channel,
            stations[own].power_mw,
            users[own],
        )
    for i in range(count):
        gain, neighbours = received_mw[i] / signal_mw[i], mean_mw[i]
        sent_mw = _sent_mw(gain, channel[i], traffic)
        signal_mw[i] = gain * sent_mw
        mean_mw[i] = sent_mw * down.weight[i] / neighbours if serving[i] != NOBODY else 0.0
    return _Senders(serving, channel, signal_mw, mean_mw), _Receivers(users, sums[1], sums[2])


@inlined
def _sent_mw(gain: float, channel: int, traffic: Traffic) -> float:
    """Fractional power control, over the station's whole band."""
    target_mw = traffic.target_mw / band_parts(channel, traffic.up)
    return min(target_mw * exp2(-traffic.alpha * log2(max(gain, 1e-300))), traffic.max_power_mw)


@compiled
def _add_interference(
    receivers: _Receivers, senders: _Senders, block: Block, stations: Records
) -> None:
    for row, station in enumerate(stations):
        if receivers.users[row]:
            own_mw, other_mw = _arriving_mw(senders, block, row, station.channel)
            receivers.own_channel_mw[row] += own_mw / station.power_mw
            receivers.other_band_mw[row] += other_mw / station.power_mw


@inlined
def _arriving_mw(senders: _Senders, block: Block, row: int, own: int) -> tuple[float, float]:
    """The two sums of `_Receivers` for one station on the channel `own`, times its power."""
    first, power_mw = block.first_user, block.power_mw[row]
    serving, channel = senders.serving[first:], senders.channel[first:]
    mean_mw, own_mw, other_mw = senders.mean_mw[first:], 0.0, 0.0
    for i in range(len(power_mw)):
        arriving_mw = mean_mw[i] * power_mw[i]
        own_mw += arriving_mw if (channel[i] == own) & (serving[i] != row) else 0.0
        other_mw += arriving_mw if (channel[i] == MAST_BAND) != (own == MAST_BAND) else 0.0
    return own_mw, other_mw


@compiled
def _fill_peak_mbps(
    out_mbps: Floats, senders: _Senders, receivers: _Receivers, stations: Records, traffic: Traffic
) -> None:
    sinr_per_mw, sinr = np.empty(len(stations)), np.empty(len(out_mbps))
    for row, station in enumerate(stations):
        own_mw, other_mw = receivers.own_channel_mw[row], receivers.other_band_mw[row]
        if station.channel == MAST_BAND:
            sinr_per_mw[row] = ground_sinr(1.0, own_mw, other_mw, traffic.up)
        else:
            sinr_per_mw[row] = air_sinr(1.0, own_mw, other_mw, traffic.up)
    for i, row in enumerate(senders.serving):
        sinr[i] = senders.signal_mw[i] * sinr_per_mw[max(row, 0)]
    fill_peak_mbps(out_mbps, senders.serving, sinr, stations, traffic.up, False)
