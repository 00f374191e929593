"""Every link's loss and gain, kept apart, for `propagate`."""

import math
from dataclasses import dataclass

import numpy as np

from uavsim.compiled import compiled
from uavsim.limits import MAX_PROPAGATED_LINKS, check_limit
from uavsim.radio.budget import RadioModel
from uavsim.radio.cells import Cells, Users
from uavsim.radio.gains.conditions import blank_workspace
from uavsim.radio.gains.loss_table import TabulatedLoss
from uavsim.radio.gains.station_links import blank_conditions, fill_station_links, find_conditions
from uavsim.radio.network import Network
from uavsim.radio.stations import OMNI
from uavsim.units import Floats, Records


@dataclass(frozen=True, eq=False)
class Propagation:
    """Each is (users, stations), with the stations in the order of `Links.serving`."""

    path_loss_db: Floats  # with shadowing
    gain_db: Floats  # the antenna's
    line_of_sight: Floats  # the chance of one


def every_link(users_xy_m: Floats, cells: Cells, network: Network) -> Propagation:
    """A link's loss is what it would lose from an antenna with no gain, and the rest is gain."""
    users, model = network.users(users_xy_m), network.model
    shape = (len(network.masts) + len(cells), len(users_xy_m))
    check_limit(math.prod(shape), MAX_PROPAGATED_LINKS, "links (users times stations)", "propagate")
    isotropic = (stations := network.stations(cells, users)).copy()
    isotropic["antenna"] = OMNI
    if isinstance(network.air, TabulatedLoss):  # here even a cone's far links have a loss
        network.air.check_links(users, isotropic)
    # The short cuts give no line of sight.
    model = model._replace(mean_air_gains=model.mean_air_gains[:0])
    loss, gain, clear = (np.empty(shape) for _ in range(3))
    _fill(gain, clear, users, stations, model)
    _fill(loss, clear, users, isotropic, model)
    gain /= loss
    np.divide(stations["power_mw"][:, None], loss, out=loss)
    with np.errstate(divide="ignore"):
        for ratio in (loss, gain):
            np.multiply(np.log10(ratio, out=ratio), 10, out=ratio)
    return Propagation(loss.T, gain.T, clear.T)


@compiled
def _fill(
    power_mw: Floats, clear: Floats, users: Users, stations: Records, model: RadioModel
) -> None:
    conditions, common = blank_conditions(users, stations, model)
    work = blank_workspace(len(users.x_m))
    for row, station in enumerate(stations):
        find_conditions(conditions, common, users, station, work, model)
        fill_station_links(power_mw[row], users, station, conditions, work, model)
        for i, share in enumerate(work.los_share):
            clear[row, i] = share
