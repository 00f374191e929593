"""The numbers that the search is tuned by, with their reasons. Shares are of all the users."""

from typing import NamedTuple


class Stage(NamedTuple):
    rounds: int  # of the loop
    steps_per_uav: int  # of annealing, in each round
    most_uavs: int  # a larger fleet gets no more steps
    points: int  # that stand for the crowd
    heat: float  # what a step may lose at first, as a share of one UAV's users
    blur: float  # the least error in a load, which gives the edge of an overload a slope
    margin_weight: float = 1.0  # of spare capacity, which shows the way out of an overload
    is_flying: bool = False  # the UAVs are serving, so none is taken away to start afresh


# From nothing: many rough rounds find the layout, and a few fine ones fit it to the users.
FROM_NOTHING = (
    Stage(36, 500, 40, 500, heat=0.04, blur=0.15),
    Stage(10, 500, 40, 1500, heat=0.015, blur=0.05),
    Stage(2, 1000, 40, 1500, heat=0.004, blur=0.0, margin_weight=0.1),
)
# In a run, later decisions go on from this one. A hot round would only send UAVs flying about.
IN_A_RUN = (Stage(3, 300, 10, 400, heat=0.04, blur=0.0),)
FROM_FLYING = (Stage(1, 150, 10, 500, heat=0.008, blur=0.0, is_flying=True),)

# The loop
STUCK_SHARE = 0.03  # so far short of the target, small steps may never find a better layout
NEW_START_CHANCE, SMOOTH_NEW_START_CHANCE = 0.3, 0.05  # when stuck; it seldom pays with no cliff
HOPELESS_ROUNDS = 4  # a round that seeks one UAV fewer, and is far short, counts as so many
UPHEAVAL_SHARE = 0.02  # what a new start must gain, for the service that is lost on the way
DROP_CHANCE = 0.5  # of trying one flying UAV fewer, which can wait for another decision
COOLING = 1 / 20  # in a round. By its end a step may lose only a fraction of a user.
LONG_ROUND_UAVS = 10  # a round with more counts as several, since few long ones suit a large fleet
RETRY_CHANCE = (
    0.25  # of one more UAV after the last did not help, as its place may have been unlucky
)
REPLACED_CHANCES = (0.25, 0.5, 0.25)  # of 0, 1 and 2 UAVs. More would be a new start.
DROPS_TRIED = 4  # among the least used UAVs, of which one is nearly always missed least
PLACES_TRIED = 50  # for a new UAV, ever further off, in case of a zone or no backhaul
NEW_CELL_STEPS = 40  # that go to each new UAV alone, so that the others do not flee from it
SETTLING_ROUNDS = 2  # of a managed network in a step, which changes little

# The objective
UAV_PRICE_SHARE = 0.002  # less than this is the luck of the points
EXACT_UAV_PRICE = 0.5  # in users. With no luck in the score, one user is worth a UAV.
ADD_BELOW_SHARE, ENOUGH_SHARE = 0.005, 0.015  # above the target. The gap stops UAVs shuttling.
TIE_WEIGHT = 0.002  # of spare capacity at least, so that a step can tell equal layouts apart
MARGIN_PRICE, MARGIN_HEAT = 4.0, 3.0  # price and heat grow with the reward for spare capacity
HALF_MARGIN = 0.45  # the spare load at which a user's margin counts three quarters
CLIMB_PENALTY = 4.0  # a climb is slow, and all the while it upsets the overlapping cells
LONGEST_FLIGHT_M = 1500.0  # beyond this, a UAV from a depot goes instead

# The points
CONE_POINTS, CONE_JUDGES, CONE_STEPS = 7, 3, 5  # times as many: its edge is sharp, its steps cheap
JUDGE_POINTS = 1500  # that compare layouts. No layout is fitted to them, so none is flattered.
POINTS_PER_UAV = 40  # at least, or a cell would be fitted to single points
POINTS_PER_USER, FEWEST_POINTS = 4, 300  # a small crowd needs no more, unless its links are random
STEPS_PER_POINT = 40  # at most, since a few points are soon served
POINTING_DRAWS = 4  # sets of pointing errors that a layout is judged under

# The forecast
FURTHEST_AHEAD_S = 120.0  # beyond this, a straight line says little about where a person goes
LAUNCH_S = 60.0  # a UAV that the next plan adds is not there at once
WALKING_M_S = 0.1  # anyone slower is standing
RESTLESS_SHARE = 0.05  # with this many on the move, anyone else may be next
HEADING_ERROR_SHARE = 0.15  # of the distance walked
POSITION_NOISE_M_S = 0.1  # keeps an edge from being fitted to spots that people will leave
STRAY_SHARE, STRAY_SPREAD_M = 0.3, 40.0  # at first, since ground between groups fills up later
LOAD_ERROR_PER_S = 0.2 / 60  # as people come and go
# Shadowing makes each station's load uncertain, so the plan leaves spare capacity. A mast's holds
# over 50 m, so a dense crowd goes to it, or does not, in a few large patches.
SHADOWED_LOAD_ERRORS = (0.3, 0.7)  # of a UAV, and of a mast

# The steps. Each kind has a share of them, and the rest nudge a cell.
RELOCATE_SHARE = 0.05  # it seldom pays, but nothing else crosses a gap in the crowd
REACH_SHARE = 0.15  # it wins the last users, whom a blind nudge would miss
FALL_BACK_SHARE = 0.08  # it undoes flight that has stopped paying
RETUNE_SHARE = 0.05
SWING_SHARE = 0.25
LARGEST_NUDGE, SMALLEST_NUDGE = 0.5, 0.015  # of a cell's size, so that every scale is tried
