"""Small runs for the report's tests, and ways to read what was drawn."""

import base64
import json
import re

import numpy as np

import uavsim

NAME = "<script>alert(1)</script>"
ACT = r"</script><b>$\frac{$ 音樂🎤"


def venue(**overrides):
    """Ten minutes: 121 samples, each of them a frame."""
    crowd = {
        "kind": "venue",
        "people": 80,
        "width_m": 800,
        "height_m": 800,
        "gates_m": [[100, 100]],
        "queue_share": 0.5,
        "doors_open_s": 60,
        "arrivals": [{"time_s": 0, "weight": 1}, {"time_s": 300, "weight": 0}],
        "areas": [{"name": "stage", "x_m": 250, "y_m": 650}],
        "programme": [{"time_s": 60, "name": ACT, "draw": {"stage": 1}}],
        "walk_m_s": 2,
        "leave_s": 580,
    }
    return run(
        name=NAME,
        duration_s=600,
        crowds=[crowd],
        ground_stations=[{"x_m": 600, "y_m": 300}],
        **{"fleet": {"size": 6, "battery_wh": 20}} | overrides,
    )


def race():
    return run(
        duration_s=2400,
        sample_interval_s=20,
        course=[[0, 0], [7200, 0]],
        ground_stations=[{"spacing_m": 4000}],
        crowds=[{"kind": "race", "people": 40, "start_s": 100, "waves": 2, "wave_gap_s": 300}],
        fleet={"size": 8},
        controller={"interval_s": 300},
    )


def still(people=30, spread_m=40, **overrides):
    crowd = {"kind": "hotspots", "people": people, "uniform_share": 0, "spread_m": spread_m}
    crowds = [crowd | {"spots_m": [[100, 100]]}]
    stations = [{"x_m": 500, "y_m": 100}]
    return run(**{"duration_s": 60, "crowds": crowds, "ground_stations": stations} | overrides)


def run(**settings):
    return uavsim.simulate(uavsim.Scenario(**settings))


def page_data(folder):
    """The page's data, with its arrays unpacked."""

    def unpack(value):
        if "dtype" in value:
            return np.frombuffer(base64.b64decode(value["base64"]), "<" + value["dtype"])
        return value

    page = (folder / "report.html").read_text(encoding="utf-8")
    text = re.search(r'<script id="data"[^>]*>(.*?)</script>', page, re.DOTALL)[1]
    return json.loads(text, object_hook=unpack)
