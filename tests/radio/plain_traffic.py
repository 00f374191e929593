"""The plain scorer's second half: from the gains of all links to stations, rates and loads."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace

import numpy as np

BLOCK_HZ = 180e3


def linear(db):
    return 10 ** (db / 10)


def transfer_mbps(peak, band_share, load):
    free = np.maximum(1 - load, 0)
    return peak * free / (free / band_share + load)


@dataclass
class Traffic:
    """Arrays are (users, stations) or (stations,). A curve gives Mbit/s against a linear SINR."""

    gain: np.ndarray
    power_dbm: np.ndarray
    width_hz: np.ndarray
    hears: np.ndarray
    down_curve: Callable
    up_curve: Callable
    down_mbps: np.ndarray | float
    up_mbps: np.ndarray | float
    down_noise_dbm_hz: float
    up_noise_dbm_hz: float
    p0_dbm: float
    alpha: float
    max_power_dbm: float
    follows_load: bool
    narrow: bool
    threshold_db: float = -6
    up_threshold_db: float = -10
    margin_db: float = 0
    max_load: float = np.inf
    max_users: np.ndarray | float = np.inf

    def _down_sinr(self, busy):
        power = self.gain * linear(self.power_dbm)
        return power / (power * busy @ self.hears + linear(self.down_noise_dbm_hz) * self.width_hz)

    @cached_property
    def offers(self):
        """The SINR while everyone sends."""
        return self._down_sinr(1)

    @cached_property
    def _block_mw(self):
        """What a phone would send on each block, to each station."""
        with np.errstate(divide="ignore"):
            wanted = linear(self.p0_dbm) / self.gain**self.alpha
        blocks = 1 if self.narrow else self.width_hz / BLOCK_HZ
        return np.minimum(wanted, linear(self.max_power_dbm) / blocks)

    @cached_property
    def band_share(self):
        all_blocks_mw = self._block_mw * self.width_hz / BLOCK_HZ
        return np.minimum(1, linear(self.max_power_dbm) / all_blocks_mw)

    def _up_noise(self, serving, up_cost):
        """The interference and noise on a block at each station, were it as wide as the band."""
        noise = linear(self.up_noise_dbm_hz) * self.width_hz
        for other in set(serving) - {-1}:
            own = serving == other
            arriving = self._block_mw[own, other, None] * self.gain[own]
            weight, busy = np.ones(own.sum()), 1
            if self.follows_load:
                weight = up_cost[own, other]
                x = min(weight.sum(), 1)
                busy = 3 * x / (1 + 2 * x)
            if weight.sum():
                mean = weight @ arriving / weight.sum() * self.width_hz[other] / BLOCK_HZ
                noise = noise + self.hears[other] * busy * mean
        return noise

    def _links(self, busy, up_noise):
        """Each link's peak rates, and the loads that it would add."""
        peak = self.down_curve(self._down_sinr(busy))
        up_sinr = self._block_mw * self.gain * self.width_hz / BLOCK_HZ / up_noise
        up_peak = self.up_curve(up_sinr) * (up_sinr > linear(self.up_threshold_db))
        cost, up_cost = (
            np.reshape(mbps, (-1, 1)) / np.where(rate > 0, rate, np.inf)
            for mbps, rate in ((self.down_mbps, peak), (self.up_mbps, up_peak))
        )
        return SimpleNamespace(
            peak=peak, up_peak=up_peak, up_sinr=up_sinr, cost=cost, up_cost=up_cost
        )

    def settle(self, serving):
        """The loads at which rates and interference agree, rising from an idle network."""
        on = serving[:, None] == np.arange(len(self.width_hz))
        busy = np.full(len(self.width_hz), 0.0 if self.follows_load else 1.0)
        up_noise = linear(self.up_noise_dbm_hz) * self.width_hz
        for _ in range(100):
            links = self._links(busy, up_noise)
            links.load, links.up_load = (links.cost * on).sum(0), (links.up_cost * on).sum(0)
            before = np.append(busy, np.log(up_noise))
            up_noise = self._up_noise(serving, links.up_cost)
            busy = np.minimum(links.load, 1) if self.follows_load else busy
            # A user at the uplink's threshold can go in and out for ever.
            links.settled = np.allclose(before, np.append(busy, np.log(up_noise)), 0, 1e-4)
            if links.settled:
                break
        return links

    def usable(self, links):
        has_uplink = (links.up_peak > 0) | (np.max(self.up_mbps) == 0)
        return (self.offers > linear(self.threshold_db)) & has_uplink

    def _ranks(self, previous):
        last = np.reshape(-1 if previous is None else previous, (-1, 1))
        return self.offers * np.where(
            last == np.arange(len(self.width_hz)), linear(self.margin_db), 1
        )

    def admit(self, links, previous=None):
        """One pass over the links, best first. `first` is the station that each would prefer."""
        stations = len(self.width_hz)
        max_users, ranks = np.broadcast_to(self.max_users, stations), self._ranks(previous)
        serving, first = np.full((2, len(ranks)), -1)
        sums, filled_by = np.zeros((stations, 3)), [""] * stations
        users, options = np.nonzero(self.usable(links))
        order = np.argsort(-ranks[users, options], kind="stable")
        for user, station in zip(users[order], options[order], strict=True):
            first[user] = station if first[user] < 0 else first[user]
            if serving[user] >= 0 or filled_by[station]:
                continue
            added = links.cost[user, station], links.up_cost[user, station], 1
            down, up, count = with_them = sums[station] + added
            if count > max_users[station]:
                filled_by[station] = "user_limit"
            elif max(down, up) > self.max_load:
                filled_by[station] = "uplink" if up > down else "downlink_load"
            else:
                serving[user], sums[station] = station, with_them
        refusal = np.where(serving < 0, np.array([*filled_by, ""])[first], "")
        return SimpleNamespace(serving=serving, first=first, refusal=refusal)

    def associate(self, previous=None):
        """`settled` says whether admission ended on stations that it would choose again."""
        ranks = self._ranks(previous) * (self.offers > linear(self.threshold_db))
        serving = np.where(ranks.any(axis=1), ranks.argmax(axis=1), -1)
        if np.isinf(self.max_load) and np.isinf(self.max_users).all():
            none = np.full(len(serving), "")
            return SimpleNamespace(serving=serving, first=serving, refusal=none, settled=True)
        busy = np.full(len(self.width_hz), 0.0 if self.follows_load else 1.0)
        up_noise = linear(self.up_noise_dbm_hz) * self.width_hz
        for _ in range(12):  # each round is averaged with the last
            links = self._links(busy, up_noise)
            found = self.admit(links, previous)
            on = found.serving[:, None] == np.arange(len(busy))
            if self.follows_load:
                busy = (busy + np.minimum((links.cost * on).sum(0), 1)) / 2
            up_noise = (up_noise + self._up_noise(found.serving, links.up_cost)) / 2
        links = self.settle(found.serving)
        again = self.admit(links, previous)
        found.settled = links.settled and (again.serving == found.serving).all()
        return found
