"""What a phone would receive at places where nobody need be."""

import numpy as np

from uavsim.radio.blocks import Handover, associate_all
from uavsim.radio.cells import Cells, Users
from uavsim.radio.network import Network
from uavsim.units import Floats, Ints


def coverage(
    network: Network, cells: Cells, xy_m: Floats, users_per_m2: Floats
) -> tuple[Ints, Floats]:
    """At (places, 2), the best station or -1, and its SINR in dB with every station sending.

    `users_per_m2` is the crowd round each place, whose bodies may be in the way.
    """
    phones = Users.at(xy_m)
    if network.budget.crowd_loss:
        phones = phones._replace(people_per_m2=users_per_m2 * network.people_per_user)
    stations, no_handover = network.stations(cells, phones), Handover(np.empty(0, np.int64), 1.0)
    found = associate_all(phones, stations, no_handover, network.model, keep_powers=False)
    with np.errstate(divide="ignore"):
        return found.serving, 10 * np.log10(found.sinr)
