"""A sweep's report, drawn from made-up results."""

import itertools
import json
import math
import re
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_pdf import RendererPdf
from matplotlib.text import Text
from PIL import Image

import uavsim
from tests.report.sweeps import AWKWARD, HOSTILE, INTERVAL, made_up
from uavsim.report.sweep import means
from uavsim.report.sweep.answer import outcome, table_of
from uavsim.report.sweep.axis import key_axis
from uavsim.report.sweep.curves import age_figure
from uavsim.report.sweep.draw import SWEEP_REPORT_FILES, draw_sweep
from uavsim.report.sweep.frame import save
from uavsim.report.sweep.labels import key_label, value_labels
from uavsim.report.sweep.layout import layout_of
from uavsim.results.folder import staged
from uavsim.results.sweep import load_sweep, write_sweep

PLACER = "controller.placer"
HALF = 4.3027 / 3**0.5  # the 95% half-width of three values, one apart


def saved(sweep, folder):
    with staged(folder, "sweep") as stage:
        write_sweep(sweep, stage)
    return folder


@pytest.fixture(scope="module")
def sweep():
    vary = {"name": [HOSTILE, "=b"], INTERVAL: [10, 100, 1000, math.inf]}
    return made_up(vary, name=HOSTILE, fails=lambda row, seed: (row, seed) == (7, 2))


@pytest.fixture(scope="module")
def report(sweep, tmp_path_factory):
    folder = saved(sweep, tmp_path_factory.mktemp("sweep"))
    (folder / "manifest.json").unlink()
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        uavsim.write_report(folder)
    return folder


def test_the_folder_alone_gives_every_file_and_the_same_bytes(sweep, report, tmp_path):
    drawn = {path.name for path in report.iterdir() if path.suffix in (".png", ".pdf", ".html")}
    assert drawn == set(SWEEP_REPORT_FILES) - {"admission.png", "admission.pdf"}  # all got in
    for path in report.glob("*.png"):
        assert (np.asarray(Image.open(path)) < 200).mean() > 0.01
    save(means.tradeoff_figure(sweep, layout_of(sweep)), tmp_path / "tradeoff")
    for name in ("tradeoff.png", "tradeoff.pdf"):
        assert (tmp_path / name).read_bytes() == (report / name).read_bytes()
    pdf = (report / "tradeoff.pdf").read_bytes()
    assert b"/Type3" not in pdf
    assert b"CreationDate" not in pdf


def test_the_page_leads_with_the_advice_and_fits_a_phone(visit, report):
    page = visit(report, 340)
    assert page.inner_text("h1") == HOSTILE
    assert page.inner_text(".warning").startswith("1 of 24 runs failed.")
    assert page.inner_text(".advice >> nth=0").startswith(f"With name={HOSTILE}: Place once.")
    assert page.inner_text("#failures + ul") == f"name==b, {INTERVAL}=inf, seed=2: {HOSTILE}"
    assert page.evaluate("document.documentElement.scrollWidth") <= 340


def test_the_table_has_means_intervals_and_paired_differences(sweep):
    rows = table_of(sweep).rows
    assert [rows[0].tags, rows[7].tags] == [["best"], ["recommended", "only 2 seeds"]]
    assert rows[1].cells[0] == (f"90.75 ± {HALF:.2f}", "−0.25 ± 0.00")
    assert rows[1].cells[3] == ("500.0 ± 0.0", "−500.0 ± 0.0")
    assert rows[3].values == [HOSTILE, "once"]


def test_the_band_is_the_interval_and_once_stands_apart():
    sweep = made_up({INTERVAL: [100, math.inf, 10, 1000]})
    (axes,) = means.means_figure([means.SATISFIED], sweep, layout_of(sweep)).axes
    assert [label.get_text() for label in axes.get_xticklabels()] == ["10", "100", "1,000", "once"]
    assert axes.lines[0].get_ydata() == pytest.approx([90.5, 91, 90.25, math.nan], nan_ok=True)
    band, bars = axes.collections
    edge = band.get_paths()[0].vertices[:, 1]
    assert (edge.min(), edge.max()) == pytest.approx((90.25 - HALF, 91 + HALF), abs=1e-3)
    assert bars.get_segments()[0][:, 1] == pytest.approx([90.75 - HALF, 90.75 + HALF], abs=1e-3)


@pytest.mark.parametrize(
    ("values", "positions"),
    [
        ([10, 20, 50], [0, 0.25, 1]),
        ([0, 1, 10, 100, math.inf], [-0.2, 0, 0.5, 1, 1.2]),
        ([1, 6, 11, 16, 21], [0, 0.25, 0.5, 0.75, 1]),
        ([True, False], [0, 1]),
    ],
)
def test_an_axis_is_spaced_as_its_values_are(values, positions):
    assert key_axis("key", pd.Series(values)).positions == pytest.approx(positions)


def test_long_paths_keep_the_part_that_differs():
    paths = [f"/a/very/long/way/down/day-{day}.csv" for day in (1, 2)]
    assert value_labels("path", paths) == ["…day-1.csv", "…day-2.csv"]


@pytest.mark.parametrize(
    ("key", "label"),
    [
        ("controller.placer", "Placer"),
        ("fleet.min_altitude_m", "Minimum altitude (m)"),
        ("fleet.speed_m_s", "Speed (m/s)"),
        ("radio.uav_power_dbm", "UAV power (dBm)"),
        ("radio.max_path_loss_db", "Maximum path loss (dB)"),
        ("backhaul.bandwidth_hz", "Backhaul bandwidth (Hz)"),
        ("ground_stations.0.height_m", "Mast height (m)"),
        ("crowds.0.path", "Crowd"),
        ("crowds.2.gate_people_per_s", "Crowd 2 gate people (per s)"),
    ],
)
def test_a_key_is_put_in_words(key, label):
    assert key_label(key) == label


def test_values_are_put_in_words_that_tell_them_apart():
    placers = ["kmeans", "none", "lab/mine.py:two_rings", "custom:grid_search"]
    assert value_labels(PLACER, placers) == ["k-means", "no UAVs", "two rings", "grid search"]
    assert value_labels(PLACER, ["a.py:place", "b.py:place"]) == ["a.py:place", "b.py:place"]
    assert value_labels("radio.environment", ["dense_urban"]) == ["dense urban"]
    assert value_labels("course", ["course.2.dataframe.csv"]) == ["table 2"]


def test_a_pdf_has_words_and_no_title(tmp_path, monkeypatch):
    drawn, draw_text = [], RendererPdf.draw_text

    def spy(renderer, context, x, y, text, *rest, **options):
        drawn.append(text)
        draw_text(renderer, context, x, y, text, *rest, **options)

    monkeypatch.setattr(RendererPdf, "draw_text", spy)
    sweep = made_up({PLACER: ["ddp", "a.py:two_rings"], "fleet.size": [4, 8]}, baseline="ddp")
    save(means.means_figure([means.DIFFERENCE], sweep, layout_of(sweep)), tmp_path / "figure")
    assert {text for text in drawn if re.search("[a-zA-Z]", text)} == {
        *("Satisfied, against DDP", "(percentage points)", "Fleet size (UAVs)"),
        *("Placer", "DDP", "two rings"),
    }


def test_differences_are_from_the_baseline_with_the_same_other_keys(tmp_path):
    vary = {PLACER: ["ddp", "grid", "none"], "fleet.size": [4, 8]}
    sweep = load_sweep(saved(made_up(vary, baseline={PLACER: "grid"}), tmp_path))
    points = 100 * sweep.settings.satisfied_share_diff
    assert points.tolist() == pytest.approx([0.5, 0.5, 0, 0, -0.5, -0.5])
    rows = table_of(sweep).rows
    assert [row.tags for row in rows[:3]] == [["best"], [], ["baseline"]]
    assert [row.cells[0][1] for row in rows[:3]] == ["+0.50 ± 0.00", "+0.50 ± 0.00", ""]
    assert f"{PLACER}=grid, the share is higher in 2 and lower in 2" in outcome(sweep)
    one = made_up(vary, baseline={"fleet.size": 8.0, PLACER: "ddp"}).settings
    assert (400 * one.satisfied_share_diff).tolist() == pytest.approx([1, 0, -1, -2, -3, -4])


@pytest.mark.parametrize(
    ("baseline", "message"),
    [
        (4, "4 is a value of fleet.size and fleet.pads"),
        ("ddp", "ddp is none of the values tried"),
        ({"fleet.sise": 4}, "not varied; did you mean fleet.size"),
        ({"fleet.size": 5}, "takes the values 4, 8, not 5"),
    ],
)
def test_a_baseline_that_is_not_in_the_grid(baseline, message):
    with pytest.raises(uavsim.InputError, match=f"^baseline: .*{message}"):
        made_up({"fleet.size": [4, 8], "fleet.pads": [2, 4]}, baseline=baseline)


def test_a_large_grid_is_thinned_and_says_so():
    layout = layout_of(sweep := AWKWARD["hundreds"]())
    assert (layout.axis.name, len(layout.lines)) == ("Re-placement interval (s)", 6)
    assert layout.omitted == "Showing only A flag: yes; 6 of 8 values of Fleet size (UAVs)"
    assert sum("recommended" in row.tags for row in table_of(sweep).rows) == 16


def words_in(figure):
    figure.draw_without_rendering()
    ticks = [tick for axes in figure.axes for tick in axes.get_xticklabels()]
    others = [*figure.texts, *(a.xaxis.label for a in figure.axes)]
    others += [text for legend in figure.legends for text in legend.findobj(Text)]
    return ticks, [text for text in others if text.get_text()]


@pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("case", AWKWARD)
def test_no_words_overlap_or_leave_the_figure(case):
    layout = layout_of(sweep := AWKWARD[case]())
    figure = means.means_figure([means.SUMRATE, means.UAVS], sweep, layout)
    ticks, others = words_in(figure)
    shown = [text for text in ticks if text.get_text()] + others
    for page, texts in [(figure, shown), (ages := age_figure(sweep, layout), words_in(ages)[1])]:
        boxes = [text.get_window_extent() for text in texts]
        assert all(page.bbox.contains(*box.p0) and page.bbox.contains(*box.p1) for box in boxes)
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert ("one seed, so no interval" in figure.get_suptitle()) == ("one seed" in case)


@pytest.mark.parametrize(
    ("change", "words"),
    [({"fails": lambda *_: True}, "Every run failed"), ({"users": 0}, "Nobody was present")],
)
def test_with_nothing_to_draw_the_page_says_why(tmp_path, change, words):
    sweep = load_sweep(saved(made_up({INTERVAL: [10, 20]}, **change), tmp_path))
    draw_sweep(sweep, tmp_path)
    assert words in (tmp_path / "report.html").read_text()
    assert not list(tmp_path.glob("*.png"))


def test_a_setting_with_too_few_seeds_is_not_called_worse():
    sweep = made_up({"fleet.size": [1, 2, 3]}, fails=lambda row, seed: row == 2 and seed)
    assert outcome(sweep).endswith("The data cannot tell it from 1 other setting.")


@pytest.mark.parametrize("key", ["keys", "text_keys", "seeds", "failures"])
def test_a_summary_with_a_key_missing_is_blamed(tmp_path, key):
    path = saved(made_up({}, users=0), tmp_path) / "summary.json"
    path.write_text(json.dumps({k: v for k, v in json.loads(path.read_text()).items() if k != key}))
    with pytest.raises(uavsim.InputError, match=rf"summary\.json is damaged.* {key}$"):
        uavsim.write_report(tmp_path)


def test_a_gif_and_a_damaged_table_are_refused(sweep, tmp_path):
    with pytest.raises(uavsim.InputError, match="holds a sweep"):
        uavsim.write_report(saved(sweep, tmp_path), gif=True)
    (tmp_path / "curves.csv").write_text("setting\n0\n")
    with pytest.raises(uavsim.InputError, match="no column time_s"):
        uavsim.write_report(tmp_path)


@pytest.mark.parametrize(
    ("ratio", "over_s", "shown"), [(1, 40, True), (1, 0, False), (0, 40, False)]
)
def test_time_over_crowds_is_shown_if_a_stand_off_was_broken(sweep, ratio, over_s, shown):
    columns = dict.fromkeys(("overflight_s", "overflight_s_low", "overflight_s_high"), over_s)
    scenario = uavsim.load_scenario(sweep.scenario, {"fleet.standoff_ratio": ratio})
    table = table_of(replace(sweep, scenario=scenario, settings=sweep.settings.assign(**columns)))
    last = table.headings[-1], table.rows[0].cells[-1][0]
    assert (last == ("Over crowds (s)", "40 ± 0")) == shown
