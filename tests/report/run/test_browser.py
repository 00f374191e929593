"""The page, driven in headless Chromium."""

import pytest

from tests.report.runs import ACT, NAME, page_data

# Pairs of words that collide, and words cut off by the edge of their chart.
CLASHES = """() => [...document.querySelectorAll(".chart > svg")].flatMap((svg) => {
  const edge = svg.getBoundingClientRect();
  const texts = [...svg.querySelectorAll("text")];
  return texts.flatMap((text, i) => {
    const a = text.getBoundingClientRect();
    const cut = a.left < edge.left - 1 || a.right > edge.right + 1 || a.bottom > edge.bottom + 1;
    const hit = texts.slice(i + 1).filter((other) => {
      const b = other.getBoundingClientRect();
      return a.left < b.right && b.left < a.right && a.top + 3 < b.bottom && b.top + 3 < a.bottom;
    });
    return [...(cut ? [text] : []), ...hit].map((one) => [text.textContent, one.textContent]);
  });
})"""


def picture(page):
    return page.eval_on_selector("#map", "canvas => canvas.toDataURL()")


def cursor_x(page):
    return page.eval_on_selector(".cursor", "line => line.getBoundingClientRect().x")


def test_the_slider_moves_the_map_the_clock_and_the_cursor(visit, venue, venue_report):
    page = visit(venue_report)
    page.fill("#slider", "0")
    before, left = picture(page), cursor_x(page)
    assert page.inner_text("#clock") == "0:00:00"
    page.fill("#slider", "60")
    sample = venue.timeseries.iloc[60]
    assert page.inner_text("#clock") == "0:05:00"
    assert picture(page) != before
    assert page.inner_text("#status").startswith(f"{sample.users:.0f} users: ")
    assert page.inner_text(".chart b >> nth=0") == f"{100 * sample.satisfied / sample.users:.1f}"
    middle = cursor_x(page)
    page.fill("#slider", "120")
    assert cursor_x(page) - middle == pytest.approx(middle - left, abs=0.1) != 0


def test_the_keyboard_and_the_charts_also_seek(visit, venue_report):
    page = visit(venue_report)
    for key, clock in [("End", "0:10:00"), ("Home", "0:00:00"), ("ArrowRight", "0:00:05")]:
        page.press("#slider", key)
        assert page.inner_text("#clock") == clock
    page.click(".chart > svg >> nth=1", position={"x": 2, "y": 50})
    assert page.inner_text("#clock") == "0:00:00"


def test_play_runs_to_the_end_and_pause_holds(visit, venue_report):
    page = visit(venue_report)
    page.select_option("#speed", index=0)
    page.click("#play")
    assert page.inner_text("#play") == "Pause"
    page.click("#play")
    held = page.input_value("#slider")
    page.select_option("#speed", index=5)
    page.wait_for_timeout(150)
    assert page.input_value("#slider") == held
    page.fill("#slider", "110")
    page.click("#play")
    page.wait_for_selector("#play:text-is('Play')")
    assert page.inner_text("#clock") == "0:10:00"


def test_names_show_as_text(visit, venue_report):
    page = visit(venue_report)
    page.fill("#slider", "60")
    assert page.inner_text("h1") == NAME
    assert page.title().startswith(NAME)
    assert page.inner_text("#act") == ACT
    assert ACT in page.locator(".chart text").all_text_contents()


def test_a_uav_has_a_tooltip_by_keyboard_and_by_mouse(visit, venue, venue_report):
    page = visit(venue_report)
    page.fill("#slider", "20")
    uav = venue.uavs[venue.uavs.time_s == 100].iloc[0]
    page.press("#map", "u")
    told = page.inner_text("#tooltip")
    assert told.splitlines() == [
        f"uav-{uav.uav}, {uav.state}",
        f"Altitude {uav.altitude_m:.0f} m",
        f"Radius {uav.radius_m:.0f} m",
        "Fed by ground-0",
        f"Battery {uav.battery_wh:.0f} Wh",
    ]
    tip = page.locator("#tooltip").bounding_box()
    page.press("#map", "Escape")
    assert page.is_hidden("#tooltip")
    page.mouse.move(tip["x"] + tip["width"] / 2, tip["y"] + tip["height"] + 14)
    assert page.inner_text("#tooltip") == told


def test_a_long_course_zooms_and_pans(visit, race_report):
    page = visit(race_report)
    whole = picture(page)
    page.click("#zoom-in")
    zoomed = picture(page)
    start, end = {"x": 300, "y": 40}, {"x": 400, "y": 60}
    page.drag_and_drop("#map", "#map", source_position=start, target_position=end)
    assert len({whole, zoomed, picture(page)}) == 3
    page.click("#zoom-fit")
    assert picture(page) == whole


@pytest.mark.parametrize("report", ["venue_report", "race_report"])
@pytest.mark.parametrize("width", [340, 1280])
def test_nothing_overlaps_or_spills(visit, request, report, width):
    folder = request.getfixturevalue(report)
    page = visit(folder, width)
    assert page.locator(".chart").count() == sum(map(len, page_data(folder)["charts"].values()))
    assert page.evaluate(CLASHES) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width
