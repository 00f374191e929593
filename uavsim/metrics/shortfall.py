"""Why a run's service fell far short, and what to try: the `shortfall` of summary.json."""

from typing import Any

from uavsim.metrics import advice
from uavsim.metrics.causes import Cause
from uavsim.metrics.losses import History, Losses
from uavsim.scenario.model import Scenario

_FAR_SHARE = 0.1
_WORTH_TELLING = 0.15  # of the gap
# Under flows a cell fails by filling up, wherever its circle ends.
_WHY_UNDER_FLOWS = {
    Cause.MOVEMENT: "people walked to where stations were too busy or too weak for them"
}


def shortfall(history: History) -> list[dict[str, Any]]:
    """The main causes, the largest first. Most runs have none."""
    if not history.timeseries.users.any():
        return []
    losses, found = Losses(history), list[dict[str, Any]]()
    if (gap := losses.planned_share - losses.delivered_share) >= _FAR_SHARE:
        lead = f"The plans would satisfy {losses.planned_share:.1%}, but"
        reasons = _WHY_UNDER_FLOWS if history.world.scenario.demand.model == "flows" else {}
        for cause, share in losses.by_cause().items():
            if share >= _WORTH_TELLING * gap or not found:
                reason = reasons.get(cause, cause.value)
                why = f"{100 * share:.0f} points were lost because {reason}"
                text = f"{lead} {why}. {advice.for_shortfall(cause, history, losses)}"
                found.append({"cause": cause.name.lower(), "lost_share": share, "text": text})
                lead = "Another"
    # The ground station is no cause of a gap, so it is named only where the plans lack more.
    missing = history.world.scenario.controller.target_share - losses.planned_share
    if missing >= max(gap, _FAR_SHARE):
        found += _weak_ground_station(history.world.scenario, losses, missing)
    return found


def _weak_ground_station(
    scenario: Scenario, losses: Losses, missing: float
) -> list[dict[str, Any]]:
    """If a real mast would make up much of the share that the plans are `missing`."""
    if scenario.radio.ground_model != "power_law":
        return []
    radio = scenario.radio.model_copy(update={"ground_model": "uma"})
    gain = losses.gain_from(scenario.model_copy(update={"radio": radio}))
    if gain < max(_FAR_SHARE, missing / 2):
        return []
    text = (
        "The paper's ground station is very weak: a real mast would satisfy about "
        f"{100 * gain:.0f} points more. {advice.TRY_A_REAL_MAST}"
    )
    return [{"cause": "weak_ground_station", "lost_share": gain, "text": text}]
