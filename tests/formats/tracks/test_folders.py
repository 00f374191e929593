"""One table a person."""

import pytest

from tests.formats.samples import noted, rows_of, workbook
from uavsim.errors import InputError

WALK = [(0, 500, 0), (60, 510, 0)]


@pytest.fixture
def folder(write, inspect):
    def read(files, **settings):
        paths = [write(content, f"walks/{name}") for name, content in files.items()]
        return inspect(paths[0].parent, **settings)

    return read


def test_tables_may_be_saved_in_different_ways(folder):
    result = folder(
        {
            "ann.csv": "time,x,y,provider\n0,500,0,gps\n60,510,0,gps\n",
            "bob.csv": "Y;X;Timestamp\r\n0;500,0;0\r\n0;510,0;60\r\n".encode("utf-16"),
            "cy.xlsx": workbook(Data=[["t", "x", "y"], *WALK]),
            "empty.csv": "time,x,y\n",
            "summary.csv": "name,steps\nann,5\n",
            "README.md": "Walks",
        }
    )
    assert rows_of(result) == {"ann": WALK, "bob": WALK, "cy": WALK}
    assert noted(result, "2 files with no rows of positions: 'empty.csv', 'summary.csv'")


@pytest.mark.parametrize(
    ("first", "second", "ids"),
    [
        ("1,0,500,0\n2,60,510,0\n", "1,0,500,0\n2,60,510,0\n", ("a", "b")),
        ("u,0,500,0\nu,60,510,0\n", "v,0,500,0\nv,60,510,0\n", ("u", "v")),
        ("1,0,500,0\n1,60,510,0\n", "1,0,500,90\n1,60,510,90\n", ("a/1", "b/1")),
        ("u,0,500,0\nu,60,510,0\n", "u,90,520,0\nu,99,530,0\n", ("u",)),
    ],
    ids=["row numbers", "own ids", "one id in all", "a file a day"],
)
def test_ids_inside_the_files(folder, first, second, ids):
    assert folder({"a.csv": "id,t,x,y\n" + first, "b.csv": "id,t,x,y\n" + second}).ids == ids


def two(first, second, header="time"):
    rows = "{},x,y\n{},500,0\n{},510,0\n"
    return {"a.csv": rows.format(header, *first), "b.csv": rows.format(header, *second)}


def test_times_are_settled_for_all_files_at_once(folder):
    assert folder(two(["23:50:00", "23:55:00"], ["00:05:00", "00:10:00"])).time_s.max() == 1200
    days = two(
        ["12/03/2024 10:00", "12/03/2024 11:00"], ["13/03/2024 09:00", "13/03/2024 10:00"], "seen"
    )
    assert folder(days).time_s.max() == 86_400


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (two(["01/02/2024 10:00", "01/02/2024 11:00"], ["02/02/2024 10:00"] * 2), "day_first"),
        (
            two(["10:00:00Z", "10:01:00Z"], ["10:00:00", "10:01:00"]),
            r"line 2 of b\.csv.*no time zone",
        ),
        (two([0, 60], [0, "6o"]), r"b\.csv, line 3"),
        (two([0, 60], [0, 60]) | {"c.csv": "time,x_cm,y_cm\n0,5,5\n"}, r"c\.csv: .*no column like"),
        (
            two([0, 60], [0, 60]) | {"c.csv": "time,x,y\n0,0,0\n0,500,0\n9,0,0\n9,500,0\n"},
            "far apart",
        ),
    ],
    ids=range(5),
)
def test_a_fault_is_named(folder, files, words):
    with pytest.raises(InputError, match=words):
        folder(files)


def test_files_with_no_header_take_columns(folder):
    files = dict.fromkeys(["a.txt", "b.txt"], "0 500 0\n60 510 0\n")
    assert rows_of(folder(files, columns=["time", "x", "y"])) == {"a": WALK, "b": WALK}
