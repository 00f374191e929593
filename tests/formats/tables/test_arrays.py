"""Positions as researchers keep them."""

import json
import pickle

import numpy as np
import pytest
from scipy.io import savemat

from tests.formats.samples import CLEAN_ROWS, rows_of, saved
from uavsim.errors import InputError

XY = np.array([[100.5, 200], [150, 260], [400, 90], [380, 120], [1e-5, 1234.567]])
X, Y = XY.T
FORMS = {
    "npy": saved(np.save, XY),
    "npy, a row an axis": saved(np.save, XY.T),
    "npy, with one height": saved(np.save, np.column_stack([XY, np.full(5, 1.5)])),
    "npy, a batch of one": saved(np.save, XY[None].astype(">f8")),
    "npy, complex": saved(np.save, X + 1j * Y),
    "npy, records": saved(np.save, np.rec.fromarrays([Y, X], names="y,x")),
    "npz": saved(np.savez_compressed, users=XY, seed=3),
    "npz of vectors": saved(np.savez, x=X, y=Y),
    "mat": saved(savemat, {"UE": XY, "fc": 2e9, "title": "run"}, do_compression=True),
    "mat, a row an axis": saved(savemat, {"UE": XY.T}),
    "mat, complex": saved(savemat, {"UEpositions": (X + 1j * Y)[:, None]}),
    "mat of vectors": saved(savemat, {"x": X, "y": Y[:, None]}),
    "mat, a struct": saved(savemat, {"net": {"users": XY, "K": 5}}),
    "json": json.dumps(XY.tolist(), indent=2),
    "json with a header": json.dumps([["y", "x"], *XY[:, ::-1].tolist()]),
    "json under a key": json.dumps({"seed": 1, "users": XY.tolist()}),
    "json of vectors": json.dumps({"x": X.tolist(), "y": Y.tolist()}),
    "json of records": json.dumps([{"type": "point", "x": x, "y": y} for x, y in XY]),
    "json of nested records": json.dumps([{"position": {"x": x, "y": y}} for x, y in XY]),
    "json of records with pairs": json.dumps([{"rate": 1, "pos": [x, y]} for x, y in XY]),
    "text": saved(np.savetxt, XY),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_users(inspect, form):
    assert inspect(FORMS[form]).xy_m == pytest.approx(XY, rel=1e-12)


def test_one_user(inspect):
    for content in (saved(np.save, XY[:1]), "[[100.5, 200]]"):
        assert inspect(content).xy_m.tolist() == [[100.5, 200]]


def test_several_arrays_are_asked_about(inspect):
    content = saved(savemat, {"bs": XY[:3], "ue": np.column_stack([XY, np.arange(5)])})
    with pytest.raises(InputError, match=r"'bs', 'ue' each hold.*sheet = "):
        inspect(content)
    assert len(inspect(content, sheet="ue", columns=["x", "y", "-"]).ids) == 5


def test_columns_name_an_array_either_way_round(inspect):
    array = np.array([[45, 7], [45.001, 7], [45.002, 7]])
    for content in (saved(np.save, array), saved(np.save, array.T)):
        assert np.ptp(inspect(content, columns=["lat", "lon"]).xy_m[:, 1]) == pytest.approx(
            222.264, abs=1e-3
        )


def test_records_with_times_are_tracks(tracks):
    fixes = [
        {"id": who, "t": t, "x": x, "y": y} for who in CLEAN_ROWS for t, x, y in CLEAN_ROWS[who]
    ]
    assert rows_of(tracks(json.dumps(fixes))) == CLEAN_ROWS


class Marker:
    """Makes a file when it is unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_nothing_is_unpickled(inspect, tmp_path):
    array = np.array([Marker(tmp_path / "unpickled")], dtype=object)
    for content in (saved(np.save, array), saved(np.savez, array), pickle.dumps(array)):
        with pytest.raises(InputError, match="never"):
            inspect(content)
    assert not (tmp_path / "unpickled").exists()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (saved(np.save, XY)[:-9], "damaged or cut short"),
        (saved(savemat, {"u": XY})[:-9], "damaged or cut short"),
        (saved(np.save, np.ones((4, 5, 2))), "holds no table"),
        (saved(np.save, np.arange(9.0)), "holds no table"),
        (saved(np.save, np.column_stack([range(5), XY])), "columns = "),
        (saved(np.save, np.array([[100, 200, 300], [400, 500, 650]])), "columns = "),
        ('[[100, 200], [150, "north"]]', "item 2"),
        ('{"x": 1, "y": 2}\n{"x": 3, "y": 4}\n', "a record a line"),
    ],
    ids=range(8),
)
def test_a_fault_is_named(inspect, content, words):
    with pytest.raises(InputError, match=words):
        inspect(content)


@pytest.mark.parametrize("name", ["time", "time_ms"])
@pytest.mark.parametrize("unit", ["s", "ms", "ns"])
def test_timedeltas_are_times_in_their_own_unit(inspect, name, unit):
    times = np.array([0, 20, 0, 20], "timedelta64[s]").astype(f"timedelta64[{unit}]")
    columns = {"id": [1, 1, 2, 2], name: times, "x": X[:4], "y": Y[:4]}
    records = np.rec.fromarrays(list(columns.values()), names=list(columns))
    for content in (saved(np.save, records), saved(np.savez, **columns)):
        assert inspect(content).time_s.tolist() == [0, 20, 0, 20]
