"""What the page embeds."""

from dataclasses import replace

import numpy as np

from tests.report.runs import page_data
from uavsim.report.maps.scene import frame_samples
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
    assert frame_samples(sparse).index.tolist() == [0, 40, 80, 120]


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
