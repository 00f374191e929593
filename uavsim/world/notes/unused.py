"""Notes on settings that are valid, but that do not do what their writer may think."""

from collections.abc import Iterator

from uavsim.radio.masts import bearings_deg
from uavsim.scenario.model import Scenario
from uavsim.scenario.profile import held_at_paper
from uavsim.settings import Settings


def unused_notes(scenario: Scenario) -> Iterator[str]:
    """For a scenario whose masts are spelt out."""
    if scenario.profile == "realistic" and (held := held_at_paper(scenario)):
        yield (
            f"the profile is realistic, but the scenario sets {', '.join(held)} as the paper "
            "profile does; a key follows the profile only if it is left out"
        )
    yield from _thinned_twice(scenario)
    for keys, why in _ignored(scenario):
        if keys:
            yield f"{', '.join(keys)} {'has' if len(keys) == 1 else 'have'} no effect, as {why}"


def _thinned_twice(scenario: Scenario) -> Iterator[str]:
    demand = scenario.demand
    if demand.model != "flows" or _changed("demand", demand, "down_mbps", "up_mbps"):
        return
    shares = {f"crowds.{i}.active_share": one.active_share for i, one in enumerate(scenario.crowds)}
    if keys := [key for key, share in shares.items() if share < 1]:
        yield (
            f"only some people are users ({', '.join(keys)}), but the default demand is a mean "
            "over everyone at an event, so the load is understated; set the share to 1, or raise "
            "demand.down_mbps and demand.up_mbps"
        )


def _ignored(scenario: Scenario) -> Iterator[tuple[list[str], str]]:
    radio, demand = scenario.radio, scenario.demand
    uplink = _changed("uplink", scenario.uplink)
    if demand.model == "flows":
        yield _changed("radio", radio, "scheduler"), "demand.model is flows"
        yield [] if demand.has_uplink else uplink, "demand.up_mbps is 0"
    else:
        yield _changed("demand", demand) + uplink, "demand.model is full_buffer"
    if radio.loss_table is not None and not radio.shadowing:
        yield _changed("radio", radio, "environment"), "radio.loss_table gives the loss"
    if radio.ground_model != "power_law":
        yield (
            _changed("radio", radio, "ground_exponent"),
            f"radio.ground_model is {radio.ground_model}",
        )
    even = [mast for mast in scenario.ground_stations if not bearings_deg(mast, radio)]
    if len(even) == len(scenario.ground_stations):
        yield _changed("radio", radio, "tilt_deg"), "no mast has sectors_deg"
    if any(mast.tilt_deg is not None for mast in even):
        yield ["a ground station's tilt_deg"], "it has no sectors_deg"


def _changed(name: str, table: Settings, *keys: str) -> list[str]:
    """Saved scenarios set every key, so only a change from the default shows an intent."""
    fields = type(table).model_fields
    return [f"{name}.{key}" for key in keys or fields if getattr(table, key) != fields[key].default]
