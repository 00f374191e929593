"""The search from where the UAVs are, which pays for every metre that it moves them."""

from uavsim.placement.search.anneal import Aim
from uavsim.placement.search.cold import Search
from uavsim.placement.search.workshop import Draft

_STEPS_SHARE = 0.2
_HEAT_SHARE = 0.1
# A climb is slow, and all the while it upsets which of two overlapping cells is the stronger.
_CLIMB_DISLIKE = 4.0
# A plan fits its own forecast better than it fits what then happens, so it aims this much higher.
_MARGIN_SHARE = 0.01
_WORTH_A_UAV_SHARE = 0.002
_DECISIONS_BETWEEN_CUTS = 3  # after failing to do with one UAV fewer


def from_warm(search: Search, flying: Draft) -> Draft:
    draft = flying
    while len(draft) > search.most:
        draft = search.workshop.shrunk(draft)
    if search.problem.uavs is not None:
        draft = search.workshop.grown(draft, search.most - len(draft))
    if draft.satisfied < _goal(search, margins=1.5):
        draft = _adjusted(search, draft)
    if search.problem.uavs is not None:
        return draft
    short = draft.satisfied < _goal(search, margins=1)
    return _enlarged(search, draft) if short else _reduced(search, draft)


def _goal(search: Search, margins: float) -> float:
    """UAVs are added below one margin and sent home at two, which keeps them from shuttling."""
    return min(search.goal + margins * _MARGIN_SHARE * search.users, search.users - 1e-6)


def _adjusted(search: Search, draft: Draft) -> Draft:
    heat, fleet = _HEAT_SHARE * search.heat(draft), search.problem.fleet
    aim = Aim(
        search.steps(draft, _STEPS_SHARE),
        hot=heat,
        cold=heat / 30,
        goal=_goal(search, margins=2),
        per_m=search.problem.controller.search_share_per_km * search.users / 1000,
        climb_cost=max(fleet.speed_m_s / fleet.climb_m_s, 1.0) * _CLIMB_DISLIKE,
    )
    return search.workshop.annealed(draft, aim)


def _enlarged(search: Search, draft: Draft) -> Draft:
    """Add UAVs, twice as many each time, for as long as they are needed and help."""
    goal, more = _goal(search, margins=1), 1
    while draft.satisfied < goal and len(draft) < search.most:
        grown = search.workshop.grown(draft, min(more, search.most - len(draft)))
        larger = _adjusted(search, grown)
        worth = min(_WORTH_A_UAV_SHARE * search.users * more, goal - draft.satisfied)
        if larger.satisfied < draft.satisfied + worth or len(larger) <= len(draft):
            break
        draft, more = larger, 2 * more
    return draft


def _reduced(search: Search, draft: Draft) -> Draft:
    ample, memory = _goal(search, margins=2), search.problem.memory
    memory["wait"] = memory.get("wait", 0) - 1
    while len(draft) > 1:
        smaller = search.workshop.shrunk(draft)
        if smaller.satisfied < ample and memory["wait"] <= 0:
            smaller = _adjusted(search, smaller)
            memory["wait"] = _DECISIONS_BETWEEN_CUTS * (smaller.satisfied < ample)
        if smaller.satisfied < ample:
            break
        draft = smaller
    return draft
