"""The report of a study of each kind, in real Chromium with the network off."""

import shutil

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.fleet import small_fleet
from tests.report.test_formats import ESTIMATES, RELIABILITIES
from tests.support import EXAMPLES, examples_with, run_studies, write_params
from wearline.report import banner
from wearline.stages import report

UNIT = "</script><img src=x onerror=alert(1)>"
SENSOR = "<b>heat</b> %{x} & <a href='x'>more</a>"


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    root = tmp_path_factory.mktemp("report")
    shutil.copytree(EXAMPLES, root / "data" / "examples", ignore=shutil.ignore_patterns("turbofan"))
    (root / "fleet").mkdir()
    current = small_fleet(230, 20, seed=1).query("time < 60")
    worn = small_fleet(1, seed=2)[:-1].assign(unit=UNIT)
    for name, frame in (("train", small_fleet(9)), ("current", pd.concat([current, worn]))):
        frame.rename(columns={"heat": SENSOR}).to_csv(root / "fleet" / f"{name}.csv", index=False)
    fleet = {
        "data": "fleet",
        "folds": 3,
        "origin": "simulated",
        "time_unit": "hours",
        "note": UNIT,
        "horizons": [15],
    }
    run_studies(root, **examples_with(fleet))
    return report.run(root)


def test_the_first_screen_covers_every_study(page):
    entries = page.locator(".overview li")
    assert entries.count() == 8
    box = entries.last.bounding_box()
    assert box["y"] + box["height"] < 800
    assert f"unit {UNIT}" in entries.first.inner_text()
    assert "simulated data" in entries.first.inner_text()


def test_the_unit_table_sorts_searches_and_opens_forecasts(page):
    first = page.locator(".units tbody tr").first.locator("td").first
    assert first.inner_text() == UNIT
    page.get_by_role("button", name="Unit", exact=True).click()
    page.get_by_role("button", name="Next").click()
    assert first.inner_text() in ("15", "16")
    for _ in ("ascending", "descending"):
        page.get_by_role("button", name="Life left, 5").click()
    first.click()
    assert "Charts are kept for the 200 riskiest" in page.locator(".forecast").inner_text()
    page.get_by_role("searchbox").fill("onerror")
    assert page.locator(".units tbody tr").count() == 1
    first.click()
    assert page.locator(".forecast h4").inner_text() == f"Unit {UNIT}"
    page.locator(".forecast .chart .scatterlayer path").first.wait_for(state="attached")


def test_printing_draws_every_chart_with_titled_axes_and_names_as_text(page):
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    count = page.locator(".chart").count()
    assert count > 20
    assert page.locator(".units tbody tr").count() == 200
    for part in (".xtitle", ".ytitle"):
        assert page.locator(f".chart {part}").count() == count
    assert SENSOR in page.locator(".xtick").all_text_contents()
    assert page.locator("main img, .chart a, details:not([open])").count() == 0


def test_a_narrow_screen_needs_no_sideways_scrolling(page):
    page.set_viewport_size({"width": 375, "height": 700})
    page.reload()
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_the_seals_warnings_stand_once_and_their_users_point_there(page):
    assert page.locator("main").text_content().count("D: the unwatched upper limit") == 1
    seals = page.get_by_role("navigation").get_by_role("link", name="Wear: seals").get_attribute("href")
    assert page.locator(f"{seals} .warnings > li", has_text="unwatched").count() == 1
    assert page.locator(f".warnings a[href='{seals}']").count() == 2
    assert page.locator(f".link-map a[href='{seals}']").inner_text() == "Wear: seals"
    assert "<span" not in page.locator("main").inner_text()


def test_navigation_stays_in_view_and_covers_neither_heading_nor_notice(page):
    page.evaluate("notice => document.body.insertAdjacentHTML('afterbegin', notice)", banner.out_of_date({}))
    menu, link = page.get_by_role("navigation"), page.locator("nav a[href='#study-5']")
    for width in (1280, 375):
        page.set_viewport_size({"width": width, "height": 700})
        menu.get_by_role("link", name="Overview").press("Enter")
        top = page.get_by_role("alert").bounding_box()
        assert 0 <= top["y"] < top["y"] + top["height"] <= menu.bounding_box()["y"]
        link.press("Enter")
        expect(link).to_have_attribute("aria-current", "location")
        expect(link).to_be_in_viewport()
        bar, heading = menu.bounding_box(), page.locator("#study-5 h2").bounding_box()
        assert 0 <= heading["y"] < 150
        assert heading["x"] >= bar["x"] + bar["width"] or heading["y"] >= bar["y"] + bar["height"]
    page.emulate_media(media="print")
    assert not menu.is_visible()


def test_an_empty_project_says_what_to_do(tmp_path):
    write_params(tmp_path)
    assert "lists no study" in report.run(tmp_path).read_text(encoding="utf-8")


def test_the_page_rounds_as_the_tables_do(page):
    shown = page.evaluate(
        "cases => cases.map(each => estimate(...each).text)", [each for each, _ in ESTIMATES]
    )
    assert shown == [text for _, text in ESTIMATES]
    script = "cases => cases.map(each => reliabilityEstimate(...each).text)"
    assert page.evaluate(script, [each for each, _ in RELIABILITIES]) == [text for _, text in RELIABILITIES]
    curve = {"y": [0.99961, 0.99989], "lower": [0.9912, None], "upper": [0.99993, None]}
    hovers = page.evaluate("curve => [0, 1].map(at => pointText(curve, at))", curve)
    assert hovers == ["0.9996 (0.991 to 0.99993)", "0.99989"]
