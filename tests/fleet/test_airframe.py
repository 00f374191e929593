import numpy as np
import pytest

from uavsim.fleet.airframe import Airframe, Leg, Pose
from uavsim.fleet.legs import NO_UAV, Legs, State
from uavsim.fleet.power import Aircraft, propulsion_w
from uavsim.fleet.rota import takeover_times_s
from uavsim.fleet.settings import FleetSettings

AIRFRAME = Airframe(FleetSettings(), np.zeros((1, 2)))


def pose(x_m, y_m, altitude_m=0, radius_m=0):
    return Pose(x_m, y_m, altitude_m, radius_m, aim_x_m=x_m, aim_y_m=y_m)


def test_the_figures_of_zeng_xu_and_zhang():
    speed_m_s = np.arange(0.01, 30, 0.01)
    power_w = propulsion_w(speed_m_s, Aircraft.of(FleetSettings()))
    assert propulsion_w(0, Aircraft.of(FleetSettings())) == pytest.approx(168.48, abs=0.01)
    assert power_w.min() == pytest.approx(126.0, abs=0.05)
    assert speed_m_s[power_w.argmin()] == pytest.approx(10.21, abs=0.02)
    assert (power_w / speed_m_s).min() == pytest.approx(8.83, abs=0.005)
    assert speed_m_s[(power_w / speed_m_s).argmin()] == pytest.approx(18.30, abs=0.02)


def test_a_battery_hovers_for_under_29_minutes():
    assert AIRFRAME.usable_hover_s == pytest.approx(85 * 3600 / 178.48, rel=1e-4)


def test_the_slower_of_crossing_and_climbing_sets_the_time():
    assert AIRFRAME.leg(pose(0, 0), pose(180, 240, 50)).duration_s == 20
    assert AIRFRAME.leg(pose(0, 0), pose(30, 40, 100, 80)).duration_s == 20


def test_the_table_of_legs_gives_each_uavs_pose_distance_and_energy():
    legs = Legs([pose(9, 9), pose(0, 0)], battery_wh=100)
    leg = Leg(pose(0, 0), pose(30, 40, 120, 80), duration_s=20, power_w=360)
    legs.begin(5.0, 1, leg, State.OUTBOUND, NO_UAV)
    assert [legs.pose(10.0, uav) for uav in (0, 1)] == [pose(9, 9), pose(7.5, 10, 30, 20)]
    assert legs.at(10.0)[["flown_m", "battery_wh"]].tolist() == [(0, 100), (130 / 4, 99.5)]
    assert legs.pose(25.0, 1) == leg.end


def test_climbing_costs_weight_times_rate_and_descending_gives_nothing_back():
    assert AIRFRAME.leg(pose(0, 0), pose(0, 0, 100)).power_w == pytest.approx(278.48, abs=0.01)
    assert AIRFRAME.leg(pose(0, 0, 100), pose(0, 0)).power_w == pytest.approx(178.48, abs=0.01)


def test_equal_deadlines_are_staggered_and_none_is_missed():
    times_s = takeover_times_s(np.array([1000.0, 1000, 1000, 2000]), gap_s=50)
    assert times_s.tolist() == [880, 930, 980, 1980]


def test_an_endurance_scales_the_whole_power_curve():
    def airframe(**keys):
        return Airframe(FleetSettings(endurance_s=1800, **keys), np.zeros((1, 2)))

    heavy, trip_m = airframe(battery_wh=1000), np.array([[0.0, 0, 0], [900, 0, 100]])
    assert (heavy.hover_w, heavy.usable_hover_s) == pytest.approx((2000, 0.85 * 1800))
    ratio = heavy.flights(*trip_m)[1] / AIRFRAME.flights(*trip_m)[1]
    assert ratio == pytest.approx(2000 / 178.48, rel=1e-4)
    assert airframe(battery_wh=np.inf).hover_w == pytest.approx(178.48, rel=1e-4)
