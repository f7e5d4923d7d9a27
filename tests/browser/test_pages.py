import re

import pytest
from playwright.sync_api import expect

from tests.support.installation import Installation
from tests.support.scenarios import journeys, scenario_in, simulate


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    site = Installation(tmp_path_factory.mktemp("demo"))
    try:
        site.password = re.search(r"Password +(\S+)", site.start("demo"))[1]
        yield site
    finally:
        site.stop()


@pytest.fixture
def admin(site, page):
    page.goto(site.address)
    page.fill("[name=username]", "admin")
    page.fill("[name=password]", site.password)
    page.keyboard.press("Enter")
    page.wait_for_url(f"{site.address}/")
    return page


def test_every_list_and_its_first_row_open(site, admin):
    links = admin.eval_on_selector_all("a", "links => links.map(link => link.pathname)")
    lists = sorted({path for path in links if re.fullmatch(r"/\w+/\w+/", path)})
    assert {"/dispatch/trip/", "/riders/riderequest/", "/routing/area/"} <= set(lists)
    for path in lists:
        assert admin.goto(site.address + path).ok
        rows = admin.locator("#result_list a[href*='/change/']")
        if rows.count():
            assert admin.goto(site.address + rows.first.get_attribute("href")).ok


def test_staff_cancel_a_ride_through_the_services(site, admin):
    admin.goto(f"{site.address}/riders/riderequest/?status__exact=matched")
    admin.locator("[name=_selected_action]").first.check()
    admin.select_option("[name=action]", "cancel")
    admin.locator("[name=index]").click()
    expect(
        admin.get_by_text(re.compile(r"Request \d+: (done|The rider is on board)"))
    ).to_be_visible()


def test_the_api_docs_draw_the_routes(site, page):
    page.goto(f"{site.address}/api/v1/docs/")
    expect(page.get_by_text("/api/v1/rides/{id}/cancel/")).to_be_visible(timeout=30_000)


def test_the_report_needs_no_network(page, tmp_path):
    scenario = scenario_in(tmp_path, "fleet-size", requests=journeys("r1 A H 8:00", "r2 B G 8:00"))
    page.goto((simulate(scenario, tmp_path / "out").folder / "report.html").as_uri())
    expect(page.get_by_text("2 of 2 requests")).to_be_visible()
    assert page.locator("svg").count() == 5
