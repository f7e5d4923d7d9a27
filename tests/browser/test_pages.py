import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from dispatch.demo.town import street_name
from tests.support.installation import Installation
from tests.support.scenarios import journeys, scenario_in, simulate

HOME = street_name(2)
MARKUP = "<img src=x onerror=alert(1)>"
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    site = Installation(tmp_path_factory.mktemp("demo"))
    try:
        site.password = re.search(r"Password +(\S+)", site.start("demo"))[1]
        yield site
        assert "Faults: 0." in site.command("audit")
    finally:
        site.stop()


@pytest.fixture
def admin(site, page):
    page.set_default_timeout(60_000)
    page.goto(f"{site.address}/dispatch/alert/")
    page.fill("[name=username]", "admin")
    page.fill("[name=password]", site.password)
    page.keyboard.press("Enter")
    page.wait_for_url(f"{site.address}/dispatch/alert/")
    return page


def drawn(page, layer):
    query = (
        f"window.map?.getLayer?.('{layer}') && map.queryRenderedFeatures({{layers: ['{layer}']}})"
    )
    page.wait_for_function(f"({query})?.length", polling=300)
    return page.evaluate(
        f"({query}).map(each => ({{...each.properties, at: each.geometry.coordinates}}))"
    )


def test_the_map_draws_vehicles_that_move(site, admin):
    admin.goto(site.address)
    assert drawn(admin, "major")
    expect(admin.get_by_role("link", name="OpenStreetMap")).to_be_visible()
    first = drawn(admin, "vehicles")
    assert len(first) >= 15
    for _ in range(60):
        if (later := drawn(admin, "vehicles")) != first:
            break
        admin.wait_for_timeout(500)
    assert later != first
    admin.select_option("#heat", "asked")
    taxi = next(each["name"] for each in later if each["service"] == "taxi")
    admin.select_option("#vehicle", label=taxi)
    expect(admin.locator("#trip h2")).to_contain_text(taxi)


def test_booking_and_reassigning(site, admin):
    admin.goto(f"{site.address}/book/")
    origin, destination = (admin.get_by_label(each, exact=True) for each in ("From", "To"))
    destination.fill("genral hosp")
    admin.get_by_role("option", name="General Hospital").click()
    drawn(admin, "stops")
    origin.focus()
    admin.locator("#map canvas").click(position={"x": 60, "y": 60})
    expect(origin).to_have_value(re.compile(r"^\d+ [A-Z]"))  # The click is named.
    origin.fill(f"{HOME.lower()} 12")
    expect(admin.get_by_role("option", name=f"12 {HOME}", selected=True)).to_be_visible()
    origin.press("Enter")
    admin.get_by_label("Time").fill(f"{datetime.now(UTC) + timedelta(hours=3):%Y-%m-%dT%H:%M}")
    admin.get_by_role("button", name="Get quotes").click()
    admin.locator("input[value$='-taxi']").check()
    assert drawn(admin, "route")
    admin.get_by_label("Rider's name").fill(MARKUP)
    admin.keyboard.press("Enter")
    expect(admin.locator("#status")).to_have_text("Matched")
    expect(admin.locator("h1")).to_contain_text(MARKUP)
    expect(admin.get_by_text(f"12 {HOME} to General Hospital")).to_be_visible()

    row = admin.locator("#others tr", has=admin.get_by_role("button", name="Move here")).first
    other = row.locator("th").inner_text()
    row.get_by_role("button").click()
    expect(admin.get_by_text("The ride has its new vehicle.")).to_be_visible()
    expect(admin.locator("#vehicle")).to_have_text(other)
    admin.locator("#vehicle").click()
    expect(admin.locator("#trip")).to_contain_text(MARKUP)


def test_finding_a_street_on_the_map(site, admin):
    def find(name):
        admin.get_by_label("Find on the map").fill(name)
        admin.get_by_role("option", name=name, selected=True).click()

    admin.goto(site.address)
    drawn(admin, "vehicles")
    find("Fableton")
    for layer in ("water", "park", "railway", "stations", "towns"):
        assert drawn(admin, layer)
    find(f"12 {HOME}")
    assert "12" in {each["name"] for each in drawn(admin, "numbers")}
    assert HOME in {each["name"] for each in drawn(admin, "names")}


def test_applying_the_run_that_awaits_review(site, admin):
    admin.goto(site.address)
    admin.locator("#attention a[id^=run-]").click(timeout=180_000)
    admin.get_by_role("button", name="Apply").click()
    expect(admin.locator("#status")).to_have_text("Applied")
    expect(admin.get_by_text(re.compile(r"\d+ applied"))).to_be_visible()


def test_uploading_a_file(site, admin, tmp_path):
    (tmp_path / "riders.csv").write_text("ID;Full name\nr1;Zoë\nr2;Åke\n", encoding="utf-16")
    admin.goto(f"{site.address}/uploads/new/")
    admin.get_by_label("Kind").select_option("riders")
    expect(admin.get_by_label("Time zone")).to_be_hidden()
    admin.get_by_label("File").set_input_files(tmp_path / "riders.csv")
    admin.get_by_role("button", name="Upload").click()
    expect(admin.get_by_role("cell", name="Zoë", exact=True)).to_be_visible()
    expect(admin.get_by_label("Full name")).to_have_value("name")
    admin.get_by_role("button", name="Confirm and import").click()
    expect(admin.locator("#status")).to_have_text("Done")
    expect(admin.get_by_text("Riders: 2 new")).to_be_visible()


def test_every_page_of_the_sidebar_fits_a_dark_tablet(site, admin):
    admin.emulate_media(color_scheme="dark")
    admin.set_viewport_size({"width": 820, "height": 1180})
    links = admin.eval_on_selector_all(
        "#nav-sidebar-apps a", "links => links.map(link => link.href)"
    )
    assert len(links) > 20
    for link in links:
        assert admin.goto(link).ok
        assert admin.evaluate("document.documentElement.scrollWidth <= innerWidth"), link
    admin.goto(f"{site.address}/figures/")
    admin.wait_for_function("Object.keys(Chart.instances).length == 8")


def test_drawing_a_zone(site, admin):
    admin.goto(f"{site.address}/zones/")
    drawn(admin, "major")
    for x, y in [(200, 150), (450, 150), (450, 400), (200, 400), (100, 300)]:
        admin.locator("#map canvas").click(position={"x": x, "y": y})
    admin.get_by_role("button", name="Undo a corner").click()
    expect(admin.locator(".j-corner")).to_have_count(4)
    corners = admin.get_by_label("Corners")
    before = corners.input_value()
    admin.locator(".j-corner").first.drag_to(
        admin.locator("#map"), target_position={"x": 150, "y": 99}
    )
    expect(corners).not_to_have_value(before)
    admin.get_by_label("Zone's name").fill(MARKUP)
    admin.get_by_role("button", name="Save the zone").click()
    assert drawn(admin, "zones")[0]["name"] == MARKUP
    admin.once("dialog", lambda question: question.accept())
    admin.get_by_role("button", name=f"Remove {MARKUP}").click()
    expect(admin.get_by_text("There are no zones")).to_be_visible()


def test_the_api_docs_draw_the_routes(site, page):
    page.goto(f"{site.address}/api/v1/docs/")
    expect(page.get_by_text("/api/v1/rides/{id}/cancel/")).to_be_visible()


def test_the_report_needs_no_network(page, tmp_path):
    scenario = scenario_in(tmp_path, "fleet-size", requests=journeys("r1 A H 8:00", "r2 B G 8:00"))
    page.goto((simulate(scenario, tmp_path / "out").folder / "report.html").as_uri())
    expect(page.get_by_text("2 of 2 requests")).to_be_visible()
    assert page.locator("svg").count() == 5
