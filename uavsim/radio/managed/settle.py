"""The fixed point: interference sets the loads, the loads set who is admitted, and both set the
interference."""

from typing import NamedTuple

import numpy as np

from uavsim.compiled import compiled, kernel
from uavsim.radio.blocks import Block
from uavsim.radio.budget import Band, Traffic
from uavsim.radio.cells import NOBODY
from uavsim.radio.managed.admission import Admission, Costs, admit, blank_admission
from uavsim.radio.managed.choices import Choices, ManagedNetwork, all_heard_mw, without
from uavsim.radio.rates.service import bits_per_hz
from uavsim.radio.rates.uplink import Senders, uplink_unwanted_mw, with_noise
from uavsim.radio.sinr import layer_of
from uavsim.units import Floats, Records

# It ends when the rounds to come are expected to move less load than this.
_TOLERANCE = 0.01
# A few heavy users can push each other out for ever. So after these rounds a refusal is final.
_FREE_ROUNDS = 12
MOST_ROUNDS = 100
_BURSTINESS = 3.0  # how much more an uplink interferes than its load says, as fitted to ns-3


class Interference(NamedTuple):
    """For each station."""

    activity: Floats  # the share of the time for which it sends
    unwanted_mw: Floats  # the noise and interference that it hears


def idle(stations: Records, traffic: Traffic) -> Interference:
    """Before anybody is admitted."""
    noise_mw = with_noise(np.zeros((2, len(stations))), stations, traffic.up)
    return Interference(np.full(len(stations), 0.0 if traffic.follows_load else 1.0), noise_mw)


@compiled
def settle(
    now: Interference, choices: Choices, network: ManagedNetwork, most_rounds: int
) -> tuple[Admission, Costs]:
    """Repeat from the interference `now`, which is updated, until little changes."""
    links, rows = len(choices.user), np.zeros((4, len(choices.user)), np.float32)
    costs = Costs(rows[0], rows[1], rows[2], rows[3])
    stations, users = network.power_mw.shape
    result, last = blank_admission(users, stations), _blank_shares(users)
    step, last_moved = 1.0, np.inf
    for done in range(most_rounds):
        if done < _FREE_ROUNDS:
            result.full_from[:], costs.up_sinr[:] = links, 1.0
        _price(costs, choices, now, network)
        admit(result, choices, costs, network)
        moved = _load_moved(last, result, choices, costs) / step
        # The first rounds fall faster than the later ones, so a steep fall is not trusted.
        fall = min(max(moved / last_moved, 0.6), 0.9) if done > 1 else 0.9
        if done and (
            moved == 0 or moved * fall / (1 - fall) < _TOLERANCE or done + 1 == most_rounds
        ):
            break
        # Half steps calm loads that swing to and fro.
        swings = step < 1 or (done > 2 and fall > 0.8)
        step, last_moved = 0.5 if swings and done < _FREE_ROUNDS else 1.0, moved
        _follow(now, step, result, last, choices, network)
    return result, costs


@compiled
def _price(costs: Costs, choices: Choices, now: Interference, network: ManagedNetwork) -> None:
    """Write what each choice would cost its station. One that was too faint stays so."""
    stations, band, traffic = network.stations, network.band, network.traffic
    heard_mw, up = all_heard_mw(network.power_mw, stations, now.activity, band), traffic.up
    _fill_sinrs(costs, choices, now, heard_mw, stations, up.threshold)
    _fill_loads(costs.load, costs.sinr, choices.size, traffic.down_mbps, band)
    if traffic.has_uplink:
        _fill_loads(costs.up_load, costs.up_sinr, choices.size, traffic.up_mbps, up)


@kernel
def _fill_sinrs(
    costs: Costs,
    choices: Choices,
    now: Interference,
    heard_mw: Floats,
    stations: Records,
    least_up_sinr: float,
) -> None:
    for link in range(len(choices.user)):
        row, own_mw = choices.station[link], choices.power_mw[link]
        all_mw = heard_mw[np.uint64(layer_of(stations[row])), choices.user[link]]
        costs.sinr[link] = own_mw / without(all_mw, now.activity[row] * own_mw)
        up_sinr = choices.up_power_mw[link] / now.unwanted_mw[row]
        costs.up_sinr[link] = up_sinr * ((up_sinr > least_up_sinr) & (costs.up_sinr[link] > 0))


@kernel
def _fill_loads(
    load: np.ndarray, sinr: np.ndarray, size: np.ndarray, demand_mbps: float, band: Band
) -> None:
    asked = demand_mbps / band.mhz
    for link in range(len(load)):
        own = size[link] * asked / bits_per_hz(np.float64(sinr[link]), band)
        load[link] = own if sinr[link] > 0 else 0.0


class _Shares(NamedTuple):
    """For each user: their station, the loads that they add to it, and their power."""

    serving: np.ndarray
    load: Floats
    up_load: Floats
    sent_mw: Floats


@compiled
def _blank_shares(users: int) -> _Shares:
    return _Shares(np.full(users, NOBODY), np.zeros(users), np.zeros(users), np.zeros(users))


@compiled
def _load_moved(last: _Shares, result: Admission, choices: Choices, costs: Costs) -> float:
    """The most load that came, went or changed at any station since `last`, which is updated."""
    down, up = np.zeros(len(result.load) + 1), np.zeros(len(result.load) + 1)  # nobody is last
    for i, link in enumerate(result.taken):
        row = NOBODY
        load = up_load = 0.0
        if link != NOBODY:
            row = int(np.int64(choices.station[link]))
            load, up_load = costs.load[np.uint64(link)], costs.up_load[np.uint64(link)]
            last.sent_mw[i] = choices.sent_mw[np.uint64(link)]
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
    network: ManagedNetwork,
) -> None:
    """Move the interference by this share of the way to what the admitted users cause."""
    weight, stations, traffic = network.weight, network.stations, network.traffic
    if traffic.follows_load:
        for row, load in enumerate(result.load):
            now.activity[row] += step * (min(load, 1.0) - now.activity[row])
    if not traffic.has_uplink:
        return
    per_share = np.empty(len(stations))
    for row, load in enumerate(result.up_load):
        per_share[row] = _time_per_load(load) if traffic.follows_load else 1 / result.users[row]
    senders = Senders(shares.serving, np.empty(len(weight), np.int64), np.empty(len(weight)))
    _fill_senders(
        senders, shares.up_load if traffic.follows_load else weight, per_share, shares, stations
    )
    blocks = (Block(0, network.power_mw),)
    for row, heard_mw in enumerate(
        uplink_unwanted_mw(senders, blocks, stations, choices.offered_by, traffic.up)
    ):
        now.unwanted_mw[row] += step * (heard_mw - now.unwanted_mw[row])


@kernel
def _fill_senders(
    senders: Senders, share: Floats, time_per_share: Floats, shares: _Shares, stations: Records
) -> None:
    for i, row in enumerate(senders.serving):
        own = np.uint64(max(row, 0))
        senders.channel[i] = stations[own].channel
        mean_mw = share[i] * time_per_share[own] * shares.sent_mw[i]
        senders.mean_mw[i] = mean_mw if row != NOBODY else 0.0


@kernel
def _time_per_load(load: float) -> float:
    """A station's users interfere for 3x / (1 + 2x) of the time, where x = min(load, 1)."""
    return _BURSTINESS / (1 + (_BURSTINESS - 1) * load) if load < 1 else 1 / load
