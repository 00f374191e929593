"""The fixed point: interference sets the loads, the loads set who is admitted, and both set the
interference."""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.radio.blocks import Block
from uavsim.radio.budget import Band, Traffic
from uavsim.radio.cells import NOBODY
from uavsim.radio.managed.admission import Admission, Costs, admit, blank_admission
from uavsim.radio.managed.choices import Choices, all_heard_mw, without
from uavsim.radio.rates.service import bits_per_hz
from uavsim.radio.rates.uplink import Senders, uplink_unwanted_mw
from uavsim.radio.sinr import layer_of, unwanted_mw
from uavsim.units import Floats, Records

# A round that moves less load than this ends it. The loads are then right to about 0.01.
TOLERANCE = 0.004
# A few heavy users can push each other out for ever. So after these rounds a refusal is final.
_FREE_ROUNDS, _MOST_ROUNDS = 12, 100
_BURSTINESS = 3.0  # how much more an uplink interferes than its load says, as fitted to ns-3


class Interference(NamedTuple):
    """For each station."""

    activity: Floats  # the share of the time for which it sends
    unwanted_mw: Floats  # the noise and interference that it hears


@compiled
def idle(stations: Records, traffic: Traffic) -> Interference:
    """Before anybody is admitted."""
    noise_mw = np.empty(len(stations))
    for row, station in enumerate(stations):
        noise_mw[row] = unwanted_mw(layer_of(station), 0.0, 0.0, traffic.up)
    return Interference(np.full(len(stations), 0.0 if traffic.follows_load else 1.0), noise_mw)


@compiled
def settle(
    now: Interference,
    choices: Choices,
    power_mw: np.ndarray,
    weight: Floats,
    stations: Records,
    band: Band,
    traffic: Traffic,
    tolerance: float,
) -> tuple[Admission, Costs]:
    """Repeat from the interference `now`, which is updated, until little changes."""
    links, rows = len(choices.user), np.zeros((4, len(choices.user)))
    costs = Costs(rows[0], rows[1], rows[2], rows[3], np.zeros(links, np.bool_))
    result, last = blank_admission(len(weight), len(stations)), _blank_shares(len(weight))
    step, last_moved = 1.0, np.inf
    for done in range(_MOST_ROUNDS):
        if done < _FREE_ROUNDS:
            result.full_from[:], costs.too_faint[:] = links, False
        _price(costs, choices, now, power_mw, stations, band, traffic)
        admit(result, choices, costs, weight, stations, traffic)
        moved = _load_moved(last, result, choices, costs) / step
        if done and moved < tolerance:
            break
        # Half steps calm loads that swing to and fro.
        swings = step < 1 or (done > 2 and moved > 0.8 * last_moved)
        step, last_moved = 0.5 if swings and done < _FREE_ROUNDS else 1.0, moved
        _follow(now, step, result, last, choices, power_mw, weight, stations, traffic)
    return result, costs


@compiled
def _price(
    costs: Costs,
    choices: Choices,
    now: Interference,
    power_mw: np.ndarray,
    stations: Records,
    band: Band,
    traffic: Traffic,
) -> None:
    """Write what each choice would cost its station. The last two loops can be vectorised."""
    heard_mw, up = all_heard_mw(power_mw, stations, now.activity, band), traffic.up
    for link, own_mw in enumerate(choices.power_mw):
        i, row = np.uint64(choices.user[link]), np.uint64(choices.station[link])
        all_mw = heard_mw[np.uint64(layer_of(stations[row])), i]
        costs.sinr[link] = without(all_mw, now.activity[row] * own_mw)
        costs.up_sinr[link] = now.unwanted_mw[row]
    asked = traffic.down_mbps / band.mhz
    for link, size in enumerate(choices.size):
        costs.sinr[link] = sinr = choices.power_mw[link] / costs.sinr[link]
        costs.load[link] = size * asked / bits_per_hz(sinr, band)
    if traffic.has_uplink:
        asked = traffic.up_mbps / up.mhz
        for link, size in enumerate(choices.size):
            sinr = choices.up_power_mw[link] / costs.up_sinr[link]
            costs.too_faint[link] = faint = costs.too_faint[link] | (sinr <= up.threshold)
            costs.up_sinr[link] = 0.0 if faint else sinr
            costs.up_load[link] = 0.0 if faint else size * asked / bits_per_hz(sinr, up)


class _Shares(NamedTuple):
    """For each user: their station, and the loads that they add to it."""

    serving: np.ndarray
    load: Floats
    up_load: Floats


@compiled
def _blank_shares(users: int) -> _Shares:
    return _Shares(np.full(users, NOBODY), np.zeros(users), np.zeros(users))


@compiled
def _load_moved(last: _Shares, result: Admission, choices: Choices, costs: Costs) -> float:
    """The most load that came, went or changed at any station since `last`, which is updated."""
    down, up = np.zeros(len(result.load) + 1), np.zeros(len(result.load) + 1)  # nobody is last
    for i, link in enumerate(result.taken):
        row = NOBODY
        load = up_load = 0.0
        if link != NOBODY:
            row = choices.station[link]
            load, up_load = costs.load[link], costs.up_load[link]
        before = last.serving[i]
        if before != row:
            down[before] += last.load[i]
            up[before] += last.up_load[i]
            last.load[i] = last.up_load[i] = 0.0
        down[row] += abs(load - last.load[i])
        up[row] += abs(up_load - last.up_load[i])
        last.serving[i], last.load[i], last.up_load[i] = row, load, up_load
    most = 0.0
    for row in range(len(result.load)):
        most = max(most, down[row], up[row])
    return most


@compiled
def _follow(
    now: Interference,
    step: float,
    result: Admission,
    shares: _Shares,
    choices: Choices,
    power_mw: np.ndarray,
    weight: Floats,
    stations: Records,
    traffic: Traffic,
) -> None:
    """Move the interference by this share of the way to what the admitted users cause."""
    if traffic.follows_load:
        for row, load in enumerate(result.load):
            now.activity[row] += step * (min(load, 1.0) - now.activity[row])
    if not traffic.has_uplink:
        return
    senders = Senders(shares.serving, np.zeros(len(weight), np.int64), np.zeros(len(weight)))
    for i, link in enumerate(result.taken):
        if link != NOBODY:
            row = choices.station[link]
            time_share = weight[i] / result.users[row]
            if traffic.follows_load:
                time_share = shares.up_load[i] * _time_per_load(result.up_load[row])
            senders.channel[i] = stations[row].channel
            senders.mean_mw[i] = time_share * choices.sent_mw[link]
    blocks, wanted = (Block(0, power_mw),), np.zeros(len(stations), np.bool_)
    for row in choices.station:
        wanted[np.uint64(row)] = True
    for row, heard_mw in enumerate(
        uplink_unwanted_mw(senders, blocks, stations, wanted, traffic.up)
    ):
        now.unwanted_mw[row] += step * (heard_mw - now.unwanted_mw[row])


@kernel
def _time_per_load(load: float) -> float:
    """A station's users interfere for 3x / (1 + 2x) of the time, where x = min(load, 1)."""
    return _BURSTINESS / (1 + (_BURSTINESS - 1) * load) if load < 1 else 1 / load
