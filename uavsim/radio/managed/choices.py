"""The links that users could take, in the order in which the network offers them."""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.radio.blocks import Handover
from uavsim.radio.budget import Band, Traffic
from uavsim.radio.rates.service import band_parts
from uavsim.radio.rates.uplink import sent_mw
from uavsim.radio.sinr import MAST_LAYER, layer_count, layer_of, unwanted_mw
from uavsim.units import Floats, Ints, Records

_DIGIT_BITS = 11


class Choices(NamedTuple):
    """For each link that is above the downlink's threshold, from the best down."""

    user: Ints
    station: Ints
    sinr: Floats  # with every station sending, as reference signals are measured
    power_mw: Floats  # what the user receives
    sent_mw: Floats  # what they would send, as if over the station's whole band
    up_power_mw: Floats  # how much of that would arrive
    size: Floats  # the users that it stands for, over the station's share of the band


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
def find_choices(
    power_mw: np.ndarray,
    weight: Floats,
    stations: Records,
    handover: Handover,
    band: Band,
    traffic: Traffic,
) -> Choices:
    """`power_mw` is (stations, users), and each user stands for `weight` of them."""
    heard_mw = all_heard_mw(power_mw, stations, np.ones(len(stations)), band)
    user, station, sinr = _above_threshold(power_mw, heard_mw, stations, band)
    merit = sinr.copy()
    if len(handover.previous):
        for link in range(len(user)):
            merit[link] *= handover.margin if handover.previous[user[link]] == station[link] else 1
    rows, places = np.empty((5, len(user))), np.empty((2, len(user)), np.int64)
    found = Choices(places[0], places[1], rows[0], rows[1], rows[2], rows[3], rows[4])
    for at, link in enumerate(_falling_order(merit)):
        i, row = np.uint64(user[link]), np.uint64(station[link])
        found.user[at], found.station[at], found.sinr[at] = i, row, sinr[link]
        found.power_mw[at] = power_mw[row, i]
        # These two hold the link's gain and the band's parts until the next loop.
        found.up_power_mw[at] = power_mw[row, i] / stations[row].power_mw
        found.sent_mw[at] = band_parts(stations[row].channel, band)
        found.size[at] = weight[i] * found.sent_mw[at]
    for at in range(len(user)):
        found.sent_mw[at] = sent_mw(found.up_power_mw[at], found.sent_mw[at], traffic)
        found.up_power_mw[at] *= found.sent_mw[at]
    return found


@compiled
def _above_threshold(
    power_mw: np.ndarray, heard_mw: Floats, stations: Records, band: Band
) -> tuple[Ints, Ints, Floats]:
    """Those links' users, stations and SINRs."""
    least_share, count = band.threshold / (1 + band.threshold), 0
    for row in range(len(stations)):
        own_mw, all_mw = power_mw[row], heard_mw[layer_of(stations[row])]
        for i in range(len(own_mw)):
            count += own_mw[i] > least_share * all_mw[i]
    user, station, sinr = np.empty(count + 1, np.int64), np.empty(count, np.int64), np.empty(count)
    count = 0
    for row in range(len(stations)):
        own_mw, all_mw, first = power_mw[row], heard_mw[layer_of(stations[row])], count
        for i in range(len(own_mw)):
            user[np.uint64(count)] = i
            count += own_mw[i] > least_share * all_mw[i]
        for link in range(first, count):
            i = user[link]
            station[link], sinr[link] = row, own_mw[i] / without(all_mw[i], own_mw[i])
    return user[:count], station, sinr


@kernel
def without(all_mw: float, own_mw: float) -> float:
    """What is heard besides a user's own station. Rounding may not take it to 0."""
    return max(all_mw - own_mw, 1e-15 * all_mw)


@compiled
def _falling_order(values: Floats) -> Ints:
    """For positive numbers, whose bits rise as they do. Numba's `argsort` takes half of a score.

    Two passes of a radix sort leave them so nearly in order that an insertion sort can finish.
    """
    bits, order, spare = values.view(np.int64), np.arange(len(values)), np.arange(len(values))
    highest, lowest, shift = 0, 2**63 - 1, 0
    for one in bits:
        highest, lowest = max(highest, one), min(lowest, one)
    while (highest - lowest) >> shift >= 4**_DIGIT_BITS:
        shift += 1
    for digit_shift in (shift, shift + _DIGIT_BITS):
        start = np.zeros(2**_DIGIT_BITS + 1, np.int64)
        for one in bits:
            start[((highest - one) >> digit_shift) % 2**_DIGIT_BITS + 1] += 1
        for digit in range(2**_DIGIT_BITS):
            start[digit + 1] += start[digit]
        for item in order:
            digit = ((highest - bits[np.uint64(item)]) >> digit_shift) % 2**_DIGIT_BITS
            spare[np.uint64(start[digit])] = item
            start[digit] += 1
        order, spare = spare, order
    for end, item in enumerate(order):
        at = end
        while at and bits[np.uint64(order[at - 1])] < bits[np.uint64(item)]:
            order[at], at = order[at - 1], at - 1
        order[at] = item
    return order
