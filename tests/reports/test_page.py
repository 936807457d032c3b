"""The report as a web page, in a real browser."""

import os
import shutil
from contextlib import contextmanager
from datetime import datetime, timedelta

import pytest

from .shops import ODD_NAMES, odd_plan, plant_plan, workshop_plan

pytest.importorskip("plotly")
playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
pytestmark = pytest.mark.slow

PATIENCE = 120_000  # milliseconds, so that a busy machine fails no test
expect.set_options(timeout=PATIENCE / 4)
TRACE = "name => document.getElementById('chart').data.find(trace => trace.name === name)"
RANGE = "document.getElementById('chart').layout.xaxis.range"


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium")):
        pytest.skip("the page is tested in Chromium: run `apt-get install chromium`")
    with playwright.sync_playwright() as driver:
        plain = {name: value for name, value in os.environ.items() if name != "LD_PRELOAD"}
        yield driver.chromium.launch(executable_path=program, env=plain)  # see `make sanitize`


@contextmanager
def watched(browser, path, **options):
    """A page far from UTC. At the end it must have been silent, and have fetched only `path`."""
    page = browser.new_page(offline=True, timezone_id="Pacific/Auckland", **options)
    said, fetched = [], []
    page.set_default_timeout(PATIENCE)
    page.on("console", lambda message: said.append(message.text))
    page.on("pageerror", lambda error: said.append(str(error)))
    page.on("request", lambda request: fetched.append(request.url))
    yield page
    page.close()
    assert (said, fetched) == ([], [path.as_uri()])


@pytest.fixture
def opened(browser, tmp_path):
    path = tmp_path / "report.html"

    def open_page(plan):
        plan.report(path)
        page.goto(path.as_uri())
        bars(page).first.wait_for()
        return page

    with watched(browser, path, viewport={"width": 1400, "height": 1200}) as page:
        yield open_page


def bars(page):
    return page.locator(".trace.bars").first.locator(".point path")


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_it_draws_the_timetable_and_can_be_explored(opened):
    plan = workshop_plan()
    page, shop, rows = opened(plan), plan.instance, plan.timetable()
    work = page.evaluate(TRACE, "Work")
    starts = list(map(datetime.fromisoformat, work["base"]))
    assert {(row["machine"], row["start"]) for row in rows} <= set(
        zip(work["y"], starts, strict=True)
    )
    minutes = sum(shop.jobs[row["job"]][row["operation"]][row["machine"]].b for row in rows)
    widest = max(range(len(starts)), key=work["x"].__getitem__)
    # A piece of work that would be under a pixel wide is drawn a pixel wide.
    pixel = work["x"][widest] / bars(page).nth(widest).bounding_box()["width"]
    widened = sum(length for length in work["x"] if length < 1.1 * pixel)
    assert bars(page).count() == len(starts)
    assert -1 < sum(work["x"]) - 60_000 * minutes < widened + 1
    legend = set(page.locator(".legendtext").all_text_contents())
    assert {"Closed", "Setup", "Due, late", "Planned finish"} <= legend

    [row] = [
        row
        for row in rows
        if row["machine"] == work["y"][widest] and row["start"] <= starts[widest] < row["end"]
    ]
    page.mouse.move(*middle(bars(page).nth(widest)))
    for fact in (row["job_name"], row["operation_name"], f"{row['start']:%a %d %b %H:%M} to"):
        expect(page.locator(".hovertext")).to_contain_text(fact)

    page.mouse.click(*middle(bars(page).nth(widest)))
    expect(page.locator("#picked")).to_contain_text(row["job_name"])
    expect(page.locator("#orders .picked td").first).to_have_text(row["job_name"])
    colours = page.evaluate(TRACE, "Work")["marker"]["color"]
    assert [x == colours[widest] for x in colours] == [
        row["job_name"] in x for x in work["hovertext"]
    ]

    page.select_option("#pick", label="Fire pumps")
    expect(page.locator("#picked")).to_contain_text("due Thu 30 Apr, planned finish")
    expect(page.locator("#why")).to_contain_text("waiting for parts")
    page.check("#by-order")
    expect(page.locator(".ytick text")).to_have_count(shop.num_jobs)

    box = bars(page).nth(widest).bounding_box()
    page.mouse.move(box["x"], box["y"])
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"], box["y"], steps=3)
    page.mouse.up()
    expect(bars(page)).not_to_have_count(len(starts))
    left = datetime.fromisoformat(page.evaluate(RANGE)[0])
    assert abs(left - starts[widest]) < timedelta(minutes=30)
    page.click("#whole")
    expect(bars(page)).to_have_count(len(starts))


def test_names_stay_text_and_a_large_plan_is_drawn_by_pages(opened):
    """One test, since a page takes seconds to load."""
    page, odd = opened(odd_plan(plain_jobs=1000)), len(ODD_NAMES)
    assert page.locator("h1").text_content() == page.title() == f"Plan for {ODD_NAMES[0]}"
    for place in (".ytick text", ".bartext", "#orders td:first-child", "#lists summary"):
        assert page.locator(place).all_text_contents()[:odd] == ODD_NAMES
    assert (page.locator("b").count(), page.locator("script").count()) == (0, 3)
    for place, name in enumerate(ODD_NAMES[:3]):
        page.mouse.move(*middle(bars(page).nth(place)))
        expect(page.locator(".hovertext")).to_contain_text(f"{name}Step 1: {name}on {name}")

    assert bars(page).count() == odd + (40 - odd) * 100
    page.check("#by-order")
    page.select_option("#pick", label="J999")
    expect(page.locator(".ytick text", has_text="J999")).to_have_count(1)
    assert bars(page).count() <= 40 * 5


def test_it_has_rows_for_people_and_says_first_what_it_misses(opened):
    plan = plant_plan(careless=True)
    page, shop = opened(plan), plan.instance
    assert page.locator("h1 + #alarm li").count() == len(plan.missed) > 0
    rows = [*shop.machine_names, *shop.resources]
    assert page.locator(".ytick text").all_text_contents()[: len(rows)] == rows
    work = page.evaluate(TRACE, "Work")
    drawn = zip(work["y"], map(datetime.fromisoformat, work["base"]), strict=True)
    assert set(drawn) >= {
        (rows.index(name), row["start"]) for row in plan.timetable() for name in row["resources"]
    }
    setters = {rows.index("Setter 1"), rows.index("Setter 2")} & {
        *page.evaluate(TRACE, "Setups")["y"]
    }
    assert setters and setters.isdisjoint(work["y"])
    assert len(page.evaluate(TRACE, "Hard limit, not kept")["x"]) == len(plan.missed)
    assert page.locator("#tasks summary").all_text_contents() == list(shop.resources)
    page.check("#by-order")
    expect(page.locator(".ytick text")).to_have_count(shop.num_jobs)
    assert 0 < bars(page).count() < len(work["y"])
