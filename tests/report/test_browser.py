"""The chart of the hours, in a real browser with no network."""

import shutil

import numpy as np
import pytest

import smart_invest as si
from effort import IS_THOROUGH
from report.conftest import ODD_NAMES
from systems import hourly, mixed

playwright = pytest.importorskip("playwright.sync_api")
CHART = "document.getElementById('hours-chart')"
ZONE = "<b>north</b>"


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        (pytest.fail if IS_THOROUGH else pytest.skip)("needs Chromium or Chrome on the PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program)


@pytest.fixture
def opened(browser, tmp_path, monkeypatch):
    """Opens a result's report. Any error, dialogue or fetch then fails the test."""
    monkeypatch.setattr("smart_invest._report.page.pictures", lambda _: {})
    context = browser.new_context(offline=True, timezone_id="Asia/Tokyo")
    page, faults = context.new_page(), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda sent: sent.url.startswith("http") and faults.append(sent.url))

    def open_report(result, width=1100):
        result.save(tmp_path)
        page.set_viewport_size({"width": width, "height": 900})
        page.goto((tmp_path / "report.html").as_uri())
        page.wait_for_selector("#hours-chart .legend")
        page.locator("#hours-chart").scroll_into_view_if_needed()
        return page

    yield open_report
    context.close()
    assert not faults


def trace(page, name):
    traces = page.evaluate(f"{CHART}.data.map(({{name, x, y}}) => ({{name, x, y}}))")
    return next(each for each in traces if each["name"] == name)


def point_at(page, share):
    box = page.locator("#hours-chart .nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=4)


def test_dragging_zooms_from_days_to_hours_in_local_time(opened):
    scenario = mixed()
    scenario["series"]["load"]["timezone"] = "America/New_York"
    result = si.simulate(scenario)
    page = opened(result)
    assert page.locator("#hours-chart .xtitle").text_content() == "Daily means, in America/New_York"

    point_at(page, 0.4)
    page.mouse.down()
    point_at(page, 0.45)
    page.mouse.up()
    playwright.expect(page.locator("#hours-chart .xtitle")).to_contain_text("Hours")
    hours = result.to_frame("hours").tz_convert("America/New_York").tz_localize(None)
    for name, column in {"Load": "load_mw", "Price": "price_usd_per_mwh"}.items():
        drawn = trace(page, name)
        assert 75 <= len(drawn["x"]) <= 250
        assert drawn["y"][:-1] == pytest.approx(hours.loc[drawn["x"][:-1], column], rel=1e-4)

    point_at(page, 0.5)
    playwright.expect(page.locator("#hours-chart .hoverlayer")).to_contain_text("$/MWh")

    page.get_by_text("All hours").click()
    playwright.expect(page.locator("#hours-chart .xtitle")).to_contain_text("Daily means")


def test_markup_in_names_stays_text_in_every_zone_on_a_phone(opened):
    names = [*ODD_NAMES.values(), '<a href="x">a</a>', "%{x} &amp;"]
    load_mw = 100.0 + 10 * (np.arange(240) == 200)
    plant = {"kind": "fast", "capacity": 20, "cost_usd_per_mwh": 10, "zone": "south"}
    line = {"kind": "link", "zones": ["south", ZONE], "capacity": 200}
    scenario = {
        "series": {"load": {"values": hourly(load_mw)}},
        "zone": {ZONE: {"load": "load"}, "south": {}},
        "tech": dict.fromkeys(names, plant) | {"line": line},
    }
    page = opened(si.simulate(scenario), width=390)
    chart = page.locator("#hours-chart")
    assert set(names) <= set(chart.locator(".legendtext").all_text_contents())
    point_at(page, 0.5)
    for name in names:
        playwright.expect(chart.locator(".hoverlayer")).to_contain_text(name)
    assert not chart.locator("a, img, script").count()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    page.get_by_label("Zone").select_option(label=ZONE)
    playwright.expect(chart.locator(".legend").first).to_contain_text("Net imports")
    assert set(trace(page, "Net imports")["y"]) == {100}

    page.get_by_role("button", name="Worst event").click()
    assert page.evaluate(f"{CHART}.layout.xaxis.range") == [
        "2021-01-07T20:00:00",
        "2021-01-10T21:00:00",
    ]


def test_no_figure_of_a_pathway_is_broken_across_lines_on_a_phone(browser, tmp_path):
    gas = {"kind": "fast", "capacity": 3000, "cost_usd_per_mwh": 50}
    scenario = {
        "pathway": {"years": [2030, 2035, 2040]},
        "series": {"load": {"values": [2000.0] * 24}},
        "tech": {"a long name for gas": gas},
    }
    si.pathway(scenario).save(tmp_path)
    page = browser.new_page(viewport={"width": 390, "height": 900})
    page.goto((tmp_path / "report.html").as_uri())
    lines = page.get_by_role("cell", name="17,520,000").evaluate_all(
        """cells => cells.map(cell => {
            const range = new Range();
            range.selectNodeContents(cell);
            return range.getClientRects().length;
        })"""
    )
    assert set(lines) == {1}
    assert max(table.bounding_box()["width"] for table in page.locator("table").all()) <= 390
