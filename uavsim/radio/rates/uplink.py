"""The uplink: power control, the interference that each station hears, and the rates.

It goes over the downlink's links, so a link's gain is the power received over the power sent.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, either_way, inlined, kernel
from uavsim.radio.blocks import Block
from uavsim.radio.budget import Band, Traffic
from uavsim.radio.cells import NOBODY
from uavsim.radio.rates.service import Loads, Service, band_parts, peak_service
from uavsim.radio.rates.sharing import share_time
from uavsim.radio.sinr import layer_of, unwanted_mw
from uavsim.radio.stations import MAST_BAND
from uavsim.radio.vector_math import exp2, log2
from uavsim.units import Bools, Floats, Ints, Records


class Senders(NamedTuple):
    """For each user."""

    serving: Ints
    channel: Ints
    mean_mw: Floats  # what they send, times the share of the time for which they do


@either_way
def uplink_service(
    down: Service, received_mw: Floats, blocks: Iterable[Block], stations: Records, traffic: Traffic
) -> tuple[Service, Loads]:
    """With one user of each station sending at all times, over its whole band.

    `received_mw` is each user's downlink power from their own station, and `blocks` from all.
    """
    senders, signal_mw, has_users = _transmit(down, received_mw, stations, traffic)
    noise_mw = uplink_unwanted_mw(senders, blocks, stations, has_users, traffic.up)
    return _service(down, signal_mw, noise_mw, stations, traffic)


@compiled
def _transmit(
    down: Service, received_mw: Floats, stations: Records, traffic: Traffic
) -> tuple[Senders, Floats, Bools]:
    """The senders, what arrives from each at their own station, and which stations have any."""
    serving, count, users = down.serving, len(down.serving), np.zeros(len(stations))
    channel, signal_mw, mean_mw = np.empty(count, np.int64), np.empty(count), np.empty(count)
    for i, row in enumerate(serving):
        users[max(row, 0)] += down.weight[i] * (row != NOBODY)
    # Each user's station is looked up in a loop of its own, so that the next can be vectorised.
    for i, row in enumerate(serving):
        own = np.uint64(max(row, 0))
        channel[i], signal_mw[i] = stations[own].channel, stations[own].power_mw
        mean_mw[i] = users[own]
    for i in range(count):
        gain, neighbours = received_mw[i] / signal_mw[i], mean_mw[i]
        own_mw = sent_mw(gain, band_parts(channel[i], traffic.up), traffic)
        signal_mw[i] = gain * own_mw
        mean_mw[i] = own_mw * down.weight[i] / neighbours if serving[i] != NOBODY else 0.0
    return Senders(serving, channel, mean_mw), signal_mw, users > 0


@inlined
def sent_mw(gain: float, parts: float, traffic: Traffic) -> float:
    """Fractional power control, as the power over the whole of a station's 1/`parts` of the band.

    Under narrow grants that may be more than a phone has. It then sends on fewer blocks.
    """
    wanted_mw = traffic.target_mw / parts * exp2(-traffic.alpha * log2(max(gain, 1e-300)))
    return min(wanted_mw, traffic.max_power_mw * max(traffic.most_blocks / parts, 1.0))


@kernel
def narrow_rates(up: Service, loads: Loads, sent_mw: Floats, traffic: Traffic) -> None:
    """A phone whose power fills a share b of the band gets peak / (1/b + load / (1 - load))."""
    for i, row in enumerate(up.serving):
        load = loads.load[row]
        if sent_mw[i] > traffic.max_power_mw and load < 1:
            up.access_mbps[i] /= (1 - load) * sent_mw[i] / traffic.max_power_mw + load
            up.rate_mbps[i] = min(up.rate_mbps[i], up.access_mbps[i])


@either_way
def uplink_unwanted_mw(
    senders: Senders, blocks: Iterable[Block], stations: Records, wanted: Bools, band: Band
) -> Floats:
    """The noise and the other stations' users, at each station for which it is `wanted`."""
    sums_mw = np.zeros((2, len(stations)))
    for block in blocks:
        _add_interference(sums_mw, senders, block, stations, wanted)
    return with_noise(sums_mw, stations, band)


@compiled
def _add_interference(
    sums_mw: Floats, senders: Senders, block: Block, stations: Records, wanted: Bools
) -> None:
    for row, station in enumerate(stations):
        if wanted[row]:
            same_mw, other_mw = _arriving_mw(senders, block, row, station.channel)
            sums_mw[0, row] += same_mw / station.power_mw
            sums_mw[1, row] += other_mw / station.power_mw


@inlined
def _arriving_mw(senders: Senders, block: Block, row: int, own: int) -> tuple[float, float]:
    """From others' users on the channel `own`, and from the other band, times its own power."""
    first, power_mw = block.first_user, block.power_mw[row]
    serving, channel = senders.serving[first:], senders.channel[first:]
    mean_mw, same_mw, other_mw = senders.mean_mw[first:], 0.0, 0.0
    for i in range(len(power_mw)):
        arriving_mw = mean_mw[i] * power_mw[i]
        same_mw += arriving_mw if (channel[i] == own) & (serving[i] != row) else 0.0
        other_mw += arriving_mw if (channel[i] == MAST_BAND) != (own == MAST_BAND) else 0.0
    return same_mw, other_mw


@compiled
def with_noise(sums_mw: Floats, stations: Records, band: Band) -> Floats:
    """`sums_mw` is (2, stations): what each hears on its own channel, and from the other band."""
    total_mw = np.empty(len(stations))
    for row, station in enumerate(stations):
        total_mw[row] = unwanted_mw(layer_of(station), sums_mw[0, row], sums_mw[1, row], band)
    return total_mw


@compiled
def _service(
    down: Service, signal_mw: Floats, noise_mw: Floats, stations: Records, traffic: Traffic
) -> tuple[Service, Loads]:
    sinr = np.empty(len(signal_mw))
    for i, row in enumerate(down.serving):
        sinr[i] = signal_mw[i] / noise_mw[max(row, 0)]
    up = peak_service(down.serving, down.weight, sinr, stations, traffic.up)
    return up, share_time(up, traffic.up_mbps, stations)
