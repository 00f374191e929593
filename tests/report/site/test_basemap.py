"""The site under the maps, judged by the colours of their pixels."""

import base64
import io

import numpy as np
import pytest
import shapely
from matplotlib.colors import to_hex
from PIL import Image

import uavsim
from tests.formats.sites.maps import box, town
from tests.report import runs
from uavsim.cli.main import main
from uavsim.report.drawing.figures import new_figure, rendered
from uavsim.report.maps.plot import frame_map
from uavsim.report.maps.scene import Box, basemap_of
from uavsim.report.site import basemap as colours
from uavsim.report.site import packing
from uavsim.report.site.basemap import Basemap
from uavsim.site.site import Site

# What is at each place in the town.
EXPECTED = {
    (-180, 15): colours.ROOFS[-1],
    (115, 15): colours.ROOFS[0],
    (150, 50): colours.LAND,  # the courtyard
    (-150, -120): colours.WATER,
    (150, -120): colours.PARK,
    (150, -50): colours.STREET,
}
ZONE = {"name": runs.NAME, "outline": box(-30, -190, 60, 60), "margin_m": 10}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return {"path": str(town(tmp_path_factory.mktemp("map") / "town.json")), "unit": "m"}


@pytest.fixture(scope="module")
def result(site):
    crowd = {"kind": "hotspots", "people": 20, "width_m": 20, "height_m": 20, "uniform_share": 1}
    keys = {"site": site, "zones": [ZONE], "crowds": [crowd], "ground_stations": [[-90, -90]]}
    return runs.run(duration_s=10, controller={"placer": "none"}, **keys)


def shows(image, *wanted):
    found = image.convert("RGB").getcolors(10**6)
    return set(wanted) <= {to_hex(np.divide(rgb, 255)) for count, rgb in found if count > 50}


def test_each_thing_is_drawn_in_its_place(result):
    figure = new_figure(6, 6)
    axes = figure.add_subplot()
    frame_map(axes, Box(0, 0, 500, 500), np.empty((0, 2)), basemap_of(result))
    pixels = np.asarray(rendered(figure))[::-1]
    for place_m, colour in (EXPECTED | {(0, 200): "#ffffff"}).items():
        x, y = axes.transData.transform(place_m).astype(int)
        assert to_hex(pixels[y, x] / 255) == colour, place_m
    names = {runs.NAME, "</script>$Tower", "<b>Green</b>", "© OpenStreetMap contributors"}
    assert {text.get_text() for text in axes.texts} == names


@pytest.mark.parametrize("width", [1280, 390])
def test_the_replay_has_the_site_and_its_names_stay_text(result, drawn, visit, width):
    page = visit(drawn(result), width)
    draw = """(places_m) => {
      const data = JSON.parse(byId("data").textContent, unpack).replay;
      const map = new ReplayMap(byId("map"), byId("tooltip"), data);
      map.draw();
      const at = places_m.map(([x, y]) => [map.x(x - data.box.x_m), map.y(y - data.box.y_m)]);
      return [at, map.canvas.toDataURL()];
    }"""
    wanted = {(-180, 15): colours.ROOFS[-1], (115, 15): colours.ROOFS[0], (115, -120): colours.PARK}
    places, url = page.evaluate(draw, list(map(list, wanted)))
    image = Image.open(io.BytesIO(base64.b64decode(url.partition(",")[2])))
    found = [to_hex(np.divide(image.getpixel(tuple(map(int, xy))), 255)) for xy in places]
    assert found == list(wanted.values())
    assert page.inner_text(".credit") == "© OpenStreetMap contributors"
    assert page.evaluate("document.documentElement.scrollWidth") == width


def test_a_plan_and_a_gif_are_drawn_from_the_folder(result, site, tmp_path):
    (users := tmp_path / "users.csv").write_text("x_m,y_m\n-90,-90\n90,90\n")
    keys = ["--set", f"site.path={site['path']}", "--set", "site.unit=m", "--placer", "none"]
    with pytest.raises(SystemExit):
        main(["place", str(users), *keys, "--out", str(plan := tmp_path / "plan")])
    uavsim.write_report(plan)
    uavsim.write_report(result.save(tmp_path / "run"), gif=True)
    for path in (plan / "map.png", plan / "view3d.png", tmp_path / "run" / "replay.gif"):
        with Image.open(path) as image:
            assert shows(image.crop((0, 0, image.width, 0.8 * image.height)), colours.ROOFS[-1])


def test_of_a_city_the_page_keeps_what_is_nearest_to_the_people(monkeypatch):
    x_m = np.arange(1000) * 20.0
    city = Site(shapely.box(x_m, 0, x_m + 10, 10), np.full(1000, 9.0), shapely.Polygon())
    monkeypatch.setattr(packing, "_MOST_VERTICES", 500)
    monkeypatch.setattr(packing, "packed", lambda values, *_: np.asarray(values))
    data = packing.packed_basemap(Basemap(city), np.zeros(2), 30_000, np.array([[9995.0, 0]]))
    kept_m = data["layers"][0]["xy_m"][:, 0]
    assert (data["thinned"], len(kept_m), kept_m.min(), kept_m.max()) == (True, 500, 9000, 10_990)
