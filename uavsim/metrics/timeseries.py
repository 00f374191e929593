"""A sample's row of timeseries.csv."""

import math

import numpy as np

from uavsim.fleet.legs import State
from uavsim.metrics.sample import Sample
from uavsim.radio.causes import CAUSES
from uavsim.radio.cells import NOBODY, Users
from uavsim.radio.gains.antennas import circles_over
from uavsim.radio.links import directions
from uavsim.results.schema import REFUSALS, Row, row
from uavsim.units import Floats


def timeseries_row(sample: Sample) -> Row:
    links, fleet, users = sample.links, sample.fleet, len(sample.station)
    satisfied = int(np.count_nonzero(links.satisfied))
    on_air = fleet.on_air.compress(links.feeder != NOBODY)
    overlapped = np.count_nonzero(circles_over(Users.at(sample.present.xy_m), on_air) > 1)
    in_state = np.bincount(fleet.state, minlength=len(State)).tolist()
    p05_mbps, median_mbps, fairness = _rate_spread(links.rate_mbps)
    down, up = directions(links)
    causes = np.bincount(sample.cause, minlength=len(CAUSES)).tolist()
    unsatisfied = {
        f"unsatisfied_{cause}_share": count / users if users else math.nan
        for cause, count in zip(CAUSES, causes, strict=True)
        if cause
    }
    refusals = np.bincount(sample.cause[links.turned_away], minlength=len(CAUSES)).tolist()
    return row(
        "timeseries",
        time_s=sample.time_s,
        users=users,
        served=int(np.count_nonzero(links.serving != NOBODY)),
        satisfied=satisfied,
        satisfied_share=satisfied / users if users else math.nan,
        sumrate_mbps=links.sumrate_mbps,
        ground_only_sumrate_mbps=sample.ground_only.sumrate_mbps,
        rate_p05_mbps=p05_mbps,
        rate_median_mbps=median_mbps,
        fairness=fairness,
        overlap_share=int(overlapped) / users if users else math.nan,
        uavs_serving=len(on_air),
        uavs_moving=in_state[State.OUTBOUND] + in_state[State.MOVING] + in_state[State.RETURNING],
        handovers=sample.handovers,
        placement_age_s=round(sample.placement_age_s, 9),
        distance_m=fleet.distance_m,
        energy_wh=fleet.energy_wh,
        ground_only_satisfied=int(np.count_nonzero(sample.ground_only.satisfied)),
        uavs_planned=sample.uavs_planned,
        uavs_swapping=in_state[State.SWAPPING],
        uavs_lost=in_state[State.LOST],
        demand_mbps=users * down.demand_mbps,
        up_demand_mbps=users * up.demand_mbps if up else math.nan,
        up_sumrate_mbps=links.up_sumrate_mbps if up else math.nan,
        **unsatisfied,
        turned_away=sum(refusals),
        **{f"turned_away_{cause}": refusals[CAUSES.index(cause)] for cause in REFUSALS},
        second_choice=int(np.count_nonzero(links.second_choice)),
    )


def _rate_spread(rate_mbps: Floats) -> tuple[float, float, float]:
    """The 5th percentile, the median and Jain's index. The unserved count, at a rate of 0."""
    if not len(rate_mbps):
        return math.nan, math.nan, math.nan
    # This is `np.quantile`, without its fixed cost of 3% of a whole run.
    ranks = np.multiply([0.05, 0.5], len(rate_mbps) - 1)
    p05, median = np.interp(ranks, np.arange(len(rate_mbps)), np.sort(rate_mbps))
    squares = np.square(rate_mbps).sum()
    fairness = rate_mbps.sum() ** 2 / (len(rate_mbps) * squares) if squares else math.nan
    return p05, median, min(fairness, 1.0)
