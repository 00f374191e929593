"""A tethered fleet's anchors, as given or as chosen. Only what flies or places UAVs needs them."""

from dataclasses import replace

from uavsim.fleet.airframe import Airframe
from uavsim.fleet.tethered import TetheredAirframe
from uavsim.fleet.tethers import Tethers
from uavsim.scenario.files import load_with_any_placer
from uavsim.scenario.model import Scenario
from uavsim.units import Floats, Shape
from uavsim.world.build import World, build_world
from uavsim.world.places.ground import check_anchors
from uavsim.world.stations import pads_of, places_m


def anchored_world(
    scenario: Scenario, users_xy_m: Floats | None = None, crowded: Shape | None = None
) -> World:
    """As `build_world`, but a tethered fleet has its tethers, and its anchors are spelt out."""
    world, fleet = build_world(scenario, users_xy_m, crowded=crowded), scenario.fleet
    if fleet.kind != "tethered" or not fleet.size:
        return world
    if not len(anchors_m := places_m(world.scenario.fleet.anchors)):
        from uavsim.world.places.choose import Chooser, planned_world  # late: it loads the search

        masts = scenario.ground_stations
        follows_crowd = (
            scenario.duration_s is None or not masts or any(mast.within_m for mast in masts)
        )
        planned = planned_world(scenario) if follows_crowd and users_xy_m is None else world
        anchors_m = Chooser(planned).anchors_m(fleet.size)
        world = replace(world, scenario=with_anchors(world.scenario, anchors_m))
    check_anchors(world, anchors_m)
    return replace(world, tethers=Tethers.of(fleet, anchors_m[: fleet.size], world.airspace))


def with_anchors(scenario: Scenario, anchors_m: Floats) -> Scenario:
    return load_with_any_placer(scenario, {"fleet.anchors": anchors_m})


def airframe_of(world: World) -> Airframe:
    """For a world from `anchored_world`."""
    if world.tethers:
        return TetheredAirframe(world.scenario.fleet, world.tethers)
    return Airframe(world.scenario.fleet, pads_of(world.scenario), world.airspace)
