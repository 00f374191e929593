import json

import pytest

import uavsim
from tests.helpers import bare
from uavsim import Cells
from uavsim.cli.place import place_users
from uavsim.formats.settings import TableOptions

NAMES = [
    "radius", "altitude", "min_rate", "ground_capacity",
    "backhaul", "association", "fleet_size", "separation",
]  # fmt: skip
# One user under the UAV, and one 10 m from the ground station.
USERS = [[0, 0], [610, 600]]
SOUND = Cells(0, 0, 200, 50)


def broken(users, cells, **changes):
    rows = uavsim.check_plan(users, cells, bare(**changes))
    assert all(row.holds == (row.violations == 0) for row in rows)
    return {row.name: (row.violations, row.detail) for row in rows if not row.holds}


@pytest.mark.parametrize(("users", "cells"), [(USERS, SOUND), ([], SOUND), ([], Cells())])
def test_a_sound_plan_keeps_every_constraint_and_ours_is_marked(users, cells):
    rows = uavsim.check_plan(users, cells, bare())
    assert [(row.name, row.holds) for row in rows] == [(name, True) for name in NAMES]
    assert [row.name for row in rows if row.source != "P1"] == ["separation"]


def test_a_plan_on_its_limits_keeps_them():
    cells = Cells([0, 300, 306], 0, [400, 20, 28], 5)
    assert broken(USERS, cells, fleet__size=3) == {}


@pytest.mark.parametrize(
    ("cells", "changes", "name", "violations", "detail"),
    [
        # 119 dB reaches 1,188 m from 120 m up.
        (Cells([0, -1300], 0, [200, 120], [50, 1200]), {}, "radius", 1, "allows 1,18"),
        (Cells([200, 0], 0, [19, 450], 50), {}, "altitude", 2, "uav-1 is at 450.0 m"),
        # From 200 m the SNR is 20 - 85.49 + 100.99 dB, which gives 235.86 Mbit/s.
        (SOUND, {"radio__min_rate_mbps": 300}, "min_rate", 1, "is 235.8"),
        # 40 - 65 + 100.99 dB gives 504.9 Mbit/s.
        (SOUND, {"radio__ground_capacity_mbps": 100}, "ground_capacity", 1, "needs 504.9"),
        # Over 851.8 m the SNR is 60 - 120.0 + 100.99 dB, which gives 272.3 Mbit/s of the 275.9.
        (Cells(0, 0, 100, 50), {}, "backhaul", 1, "its link carries 272.3"),
        (Cells([0, 9000], 0, 200, 50), {}, "backhaul", 1, "uav-1 has no backhaul"),
        (Cells([0, 200, 400], 0, 200, 50), {"fleet__size": 1}, "fleet_size", 2, "3 flown"),
        (Cells([0, 300, 303], 0, [200, 50, 54], 5), {}, "separation", 2, "5.0 m from uav-2"),
    ],
)
def test_a_plan_that_breaks_one_constraint(cells, changes, name, violations, detail):
    found = broken(USERS, cells, **changes)
    assert list(found) == [name]
    assert found[name][0] == violations
    assert detail in found[name][1]


def test_a_user_with_no_station_also_has_no_rate():
    found = broken([*USERS, [0, 200]], SOUND)
    assert {name: count for name, (count, _) in found.items()} == {"min_rate": 1, "association": 1}


def test_a_relay_carries_all_behind_it():
    # Three links of 2 km, each good for 223 Mbit/s. A user 400 m below a UAV gets 196.
    cells, users = Cells([2600, 4600, 6600], 600, 400, 50), [[4600, 600], [6600, 600]]
    assert broken(users[1:], cells, backhaul__max_hops=3) == {}
    ((violations, detail),) = broken(users, cells, backhaul__max_hops=3).values()
    assert violations == 2
    assert detail.startswith("uav-0 needs 391.8 Mbit/s")


def test_cells_of_another_type_are_refused():
    with pytest.raises(uavsim.InputError, match=r"must be uavsim\.Cells"):
        uavsim.check_plan(USERS, [[0, 0, 100, 50]], bare())


def test_place_shows_the_check_and_saves_it(tmp_path, capsys):
    (tmp_path / "u.csv").write_text("x_m,y_m\n0,0\n0,9\n610,600\n")
    scenario = bare(controller__placer="none")
    place_users(tmp_path / "u.csv", TableOptions(), scenario, None, tmp_path / "o", as_json=False)
    table = " ".join(capsys.readouterr().out.split())
    assert "min_rate broken by 2" in table
    assert "separation (not in P1) holds" in table
    rows = json.loads((tmp_path / "o/summary.json").read_text())["constraints"]
    assert [row["violations"] for row in rows] == [0, 0, 2, 0, 0, 2, 0, 0]
