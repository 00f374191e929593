"""The links that users could take, in the order in which the network offers them."""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.radio.blocks import Handover
from uavsim.radio.budget import Band, Traffic
from uavsim.radio.rates.service import band_parts
from uavsim.radio.rates.uplink import sent_mw
from uavsim.radio.sinr import MAST_LAYER, layer_count, layer_of, unwanted_mw
from uavsim.units import Bools, Floats, Ints, Records

_DIGIT_BITS = 11
_DIGIT = 2**_DIGIT_BITS - 1
_LINK = np.dtype([("user", "u4"), ("station", "u4"), ("sinr", "f4"), ("power_mw", "f4")])


class ManagedNetwork(NamedTuple):
    """All that stays the same while the loads settle."""

    power_mw: np.ndarray  # (stations, users), as received
    weight: Floats  # (users,) how many users each stands for
    stations: Records
    handover: Handover
    band: Band
    traffic: Traffic


class Choices(NamedTuple):
    """For each link that is above the downlink's threshold, from the best down.

    They are in single precision, since a large crowd's are read from memory in every round.
    """

    user: np.ndarray
    station: np.ndarray
    sinr: np.ndarray  # with every station sending, as reference signals are measured
    power_mw: np.ndarray  # what the user receives
    sent_mw: np.ndarray  # what they would send, as if over the station's whole band
    up_power_mw: np.ndarray  # how much of that would arrive
    size: np.ndarray  # the users that it stands for, over the station's share of the band
    offered_by: Bools  # (stations,) whether any of the links is theirs


@compiled
def all_heard_mw(power_mw: np.ndarray, stations: Records, activity: Floats, band: Band) -> Floats:
    """(layers, users): noise and the mean power of all stations, a user's own among them."""
    users = power_mw.shape[1]
    heard_mw, air_mw = np.zeros((layer_count(stations), users)), np.zeros(users)
    for row, station in enumerate(stations):
        if activity[row]:
            _add(heard_mw[layer_of(station)], power_mw[row], activity[row])
    mast_mw = heard_mw[MAST_LAYER]
    for layer in range(MAST_LAYER + 1, len(heard_mw)):
        own_mw = heard_mw[layer]
        for i in range(users):
            air_mw[i] += own_mw[i]
            own_mw[i] = unwanted_mw(layer, own_mw[i], mast_mw[i], band)
    for i in range(users):
        mast_mw[i] = unwanted_mw(MAST_LAYER, mast_mw[i], air_mw[i], band)
    return heard_mw


@kernel
def _add(total_mw: Floats, power_mw: np.ndarray, share: float) -> None:
    for i in range(len(total_mw)):
        total_mw[i] += share * power_mw[i]


@compiled
def find_choices(network: ManagedNetwork) -> Choices:
    power_mw, weight, stations, handover, band, traffic = network
    heard_mw = all_heard_mw(power_mw, stations, np.ones(len(stations)), band)
    links = _above_threshold(power_mw, heard_mw, stations, band)
    merit = np.empty(len(links))
    for at, link in enumerate(links):
        is_held = len(handover.previous) and handover.previous[link.user] == link.station
        merit[at] = link.sinr * (handover.margin if is_held else 1.0)
    rows, places = np.empty((5, len(links)), np.float32), np.empty((2, len(links)), np.uint32)
    offered_by = np.zeros(len(stations), np.bool_)
    found = Choices(places[0], places[1], rows[0], rows[1], rows[2], rows[3], rows[4], offered_by)
    gain, parts = found.up_power_mw, found.sent_mw  # until `_control_power` overwrites them
    for at, index in enumerate(_falling_order(merit)):
        link = links[np.uint64(index)]
        found.user[at], found.station[at] = link.user, link.station
        found.sinr[at], found.power_mw[at] = link.sinr, link.power_mw
        offered_by[link.station] = True
        gain[at] = link.power_mw / stations[link.station].power_mw
        parts[at] = band_parts(stations[link.station].channel, band)
        found.size[at] = weight[link.user] * parts[at]
    _control_power(gain, parts, traffic)
    return found


@kernel
def _control_power(gain: np.ndarray, parts: np.ndarray, traffic: Traffic) -> None:
    """Replace each link's gain by the power that arrives, and `parts` by the power that is sent."""
    for at in range(len(gain)):
        own_mw = sent_mw(np.float64(gain[at]), np.float64(parts[at]), traffic)
        gain[at], parts[at] = gain[at] * own_mw, own_mw


@compiled
def _above_threshold(
    power_mw: np.ndarray, heard_mw: Floats, stations: Records, band: Band
) -> Records:
    least_share, count = band.threshold / (1 + band.threshold), 0
    for row in range(len(stations)):
        own_mw, all_mw = power_mw[row], heard_mw[layer_of(stations[row])]
        for i in range(len(own_mw)):
            count += own_mw[i] > least_share * all_mw[i]
    links, count = np.empty(count + 1, _LINK), 0
    for row in range(len(stations)):
        own_mw, all_mw, first = power_mw[row], heard_mw[layer_of(stations[row])], count
        for i in range(len(own_mw)):
            links[np.uint64(count)].user = i
            count += own_mw[i] > least_share * all_mw[i]
        for link in links[first:count]:
            link.station, link.power_mw = row, own_mw[link.user]
            link.sinr = link.power_mw / without(all_mw[link.user], link.power_mw)
    return links[:count]


@kernel
def without(all_mw: float, own_mw: float) -> float:
    """What is heard besides a user's own station. Rounding may not take it to 0."""
    return max(all_mw - own_mw, 1e-15 * all_mw)


@compiled
def _falling_order(values: Floats) -> Ints:
    """For positive numbers, whose bits rise as they do. Numba's `argsort` is five times as slow.

    Each is packed with its index. Two passes of a radix sort leave them so nearly in order that
    an insertion sort can finish.
    """
    bits, packed, spare = values.view(np.int64), np.arange(len(values)), np.arange(len(values))
    highest, lowest, shift = 0, 2**63 - 1, 0
    for one in bits:
        highest, lowest = max(highest, one), min(lowest, one)
    while (highest - lowest) >> shift >= 2**31:
        shift += 1
    for index, one in enumerate(bits):
        packed[index] += (highest - one) >> shift << 32
    for digit_shift in (63 - 2 * _DIGIT_BITS, 63 - _DIGIT_BITS):
        start = np.zeros(2**_DIGIT_BITS + 1, np.int64)
        for one in packed:
            start[np.uint64(((one >> digit_shift) & _DIGIT) + 1)] += 1
        for digit in range(2**_DIGIT_BITS):
            start[digit + 1] += start[digit]
        for one in packed:
            own = np.uint64((one >> digit_shift) & _DIGIT)
            spare[np.uint64(start[own])] = one
            start[own] += 1
        packed, spare = spare, packed
    for end, one in enumerate(packed):
        at = end
        while at and packed[at - 1] > one:
            packed[at], at = packed[at - 1], at - 1
        packed[at] = one
    for at in range(len(packed)):
        packed[at] &= 2**32 - 1
    return packed
