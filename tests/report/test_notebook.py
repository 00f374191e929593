import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import uavsim
from tests.helpers import bare, paper_crowd, small_concert


@pytest.fixture(autouse=True)
def nothing_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    assert not list(tmp_path.iterdir())


@pytest.fixture(scope="module")
def runs():
    short = small_concert(duration_s=120, events=[{"kind": "decide", "time_s": 50, "name": "Go"}])
    return {"$^$": uavsim.simulate(short, "none"), "_ddp": uavsim.simulate(short)}


def test_a_runs_figure_is_the_reports(runs, tmp_path_factory):
    folder = runs["_ddp"].save(tmp_path_factory.mktemp("run"))
    uavsim.write_report(folder)
    figure = uavsim.plot(runs["_ddp"])
    assert isinstance(figure, Figure)
    drawn = Image.open(io.BytesIO(figure._repr_png_())).convert("RGB")
    assert np.array_equal(drawn, Image.open(folder / "timeseries.png"))


def test_runs_are_overlaid_under_their_labels(runs):
    figure = uavsim.plot(runs)
    figure.canvas.draw()
    columns = {"sumrate_mbps": 1, "satisfied_share": 100, "uavs_serving": 1}
    for axes, (column, scale) in zip(figure.axes, columns.items(), strict=True):
        assert [text.get_text() for text in axes.get_legend().get_texts()] == list(runs)
        lines = {line.get_label(): line.get_ydata() for line in axes.lines}
        for label, run in runs.items():
            assert lines[label] == pytest.approx(scale * run.timeseries[column].to_numpy())
    assert "|Go" in [text.get_text() for text in figure.axes[0].texts]


@pytest.mark.parametrize("scenario", ["paper", uavsim.Scenario()])
def test_a_plans_figure_is_its_map(scenario):
    users_xy_m = paper_crowd(1, 60)
    plan = uavsim.place(users_xy_m, scenario, "kmeans")
    expected_m = users_xy_m.copy()
    users_xy_m[:] = 0
    figure = uavsim.plot(plan)
    assert "60 users, placed by kmeans" in figure.get_suptitle()
    drawn_m = {tuple(xy_m) for line in figure.axes[0].lines for xy_m in line.get_xydata()}
    assert drawn_m >= {*map(tuple, expected_m), *map(tuple, plan.cells.xy_m)}


def test_nobody_can_be_plotted():
    empty = uavsim.simulate(bare(duration_s=0))
    for subject in (empty, {"empty": empty}, uavsim.place(np.empty((0, 2)), bare())):
        uavsim.plot(subject).canvas.draw()


@pytest.mark.parametrize("subject", ["outputs/concert", {}, {"a": 1}])
def test_anything_else_is_refused(subject):
    with pytest.raises(uavsim.InputError, match="plot"):
        uavsim.plot(subject)
