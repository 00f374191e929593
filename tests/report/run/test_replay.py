"""What the page embeds, and the maps."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.report.runs import page_data
from uavsim.report.drawing.figures import literal
from uavsim.report.maps.figure import station_colours, symbol_places_m
from uavsim.report.maps.scene import box_round, frame_samples, run_scene
from uavsim.report.run.replay import replay_of
from uavsim.report.run.timeline import timeline_of
from uavsim.results.schema import typed


def test_a_frame_holds_the_rows_of_its_time(venue, venue_report):
    replay = page_data(venue_report)["replay"]
    people, saved = replay["people"], venue.replay[venue.replay.time_s == 300]
    rows = slice(*people["starts"][60:62])
    np.testing.assert_allclose(people["x_m"][rows] + replay["box"]["x_m"], saved.x_m, atol=0.001)
    np.testing.assert_allclose(people["y_m"][rows] + replay["box"]["y_m"], saved.y_m, atol=0.001)
    assert (people["service"][rows] == 2).sum() == venue.timeseries.satisfied[60]
    assert (people["service"][rows] > 0).sum() == venue.timeseries.served[60]
    assert [frame["time_s"] for frame in replay["frames"] if frame["down"]] == [400, 405, 410, 415]


def test_a_sample_whose_people_were_not_saved_is_not_mapped_as_empty(venue):
    sparse = replace(venue, replay=venue.replay[venue.replay.time_s % 200 == 0])
    assert frame_samples(sparse).tolist() == [0, 40, 80, 120]


def test_300_uavs_over_30_000_people_fit_the_page_and_it_says_what_is_left_out(venue, drawn):
    time_s, rng = np.arange(361) * 5.0, np.random.default_rng(1)

    def spread(table, each, **columns):
        rows = getattr(venue, table).iloc[[-1] * (361 * each)]
        x_m, y_m = rng.uniform(0, 5000, (2, len(rows)))
        return typed(table, rows.assign(time_s=time_s.repeat(each), x_m=x_m, y_m=y_m, **columns))

    samples = venue.timeseries.iloc[[-1] * 361].reset_index(drop=True)
    large = replace(
        venue,
        scenario=venue.scenario.model_copy(update={"fleet": {"size": 300}}),
        summary=venue.summary | {"duration_s": 1800},
        timeseries=samples.assign(time_s=time_s, users=30_000),
        replay=spread("replay", 1200, row=np.tile(np.arange(1200), 361)),
        uavs=spread("uavs", 300, uav=np.tile(np.arange(300), 361)),
    )
    page = (drawn(large) / "report.html").read_bytes()
    assert len(page) < 10_000_000
    assert b"181 of 361 samples, 10 s apart, and about 4% of the users" in page


def test_nothing_is_said_to_be_left_out_when_nothing_is(venue):
    assert replay_of(venue, timeline_of(venue)).note == ""


def test_a_map_marks_as_many_of_each_kind_as_the_time_series_counts(venue):
    for sample in venue.timeseries.iloc[[0, 60, 82]].itertuples():
        places_m = symbol_places_m(run_scene(venue, sample.time_s))
        assert len(places_m["Satisfied user"]) == sample.satisfied
        assert len(places_m["Unserved user"]) == sample.users - sample.served
        assert len(places_m["UAV"]) == sample.uavs_serving
        assert len(places_m["Ground station, down"]) == (sample.time_s == 410)


def test_neighbouring_cells_differ_in_colour(venue):
    row = pd.DataFrame({"uav": range(20), "x_m": np.arange(20) * 7 % 20, "y_m": 0, "serves": True})
    colours = station_colours(replace(run_scene(venue, 0), uavs=row))
    along = [colours[f"uav-{uav}"] for uav in row.sort_values("x_m").uav]
    assert all(np.array(along[1:]) != np.array(along[:-1]))


def test_a_far_ground_station_does_not_shrink_the_crowd_to_a_dot():
    no_circles = pd.DataFrame(columns=["x_m", "y_m", "radius_m"], dtype=float)
    box = box_round(np.array([[0, 0], [100, 50]]), no_circles, np.array([[200, 0], [9e4, 0]]))
    assert box == pytest.approx((100, 25, 212, 62))


def test_users_words_are_drawn_as_typed():
    text, options = literal("$5 Ελλάδα\x00\U0010fffd")
    assert text == "$5 Ελλάδα□□"
    assert options["parse_math"] is False
