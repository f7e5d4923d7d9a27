"""A dial-a-ride service's first week in Monaco, from an empty installation, by its pages alone.

A worker takes its tasks from the broker, and the clock stands where the test puts it. The week
starts on Monday 13 May 2030.
"""

import csv
import re
from datetime import UTC, datetime

import pytest
from celery.contrib.testing.worker import start_worker
from django.contrib.auth.models import User
from django.utils import timezone
from playwright.sync_api import expect

from config.celery import app
from dispatch.services.oversight.audit import audit
from dispatch.services.upkeep.sweeping import sweep
from tests.support.shared import shared

HOME, CLINIC = "Pharmacie des Moulins", "Institut Monégasque de Médecine du Sport"
STADIUM, FORUM = "Stade Louis II", "Grimaldi Forum"
CORNERS = "43.72, 7.40\n43.72, 7.445\n43.755, 7.445\n43.755, 7.40"
NOTE = "<b>Ring twice</b>"
expect.set_options(timeout=60_000)


class Office:
    def __init__(self, page):
        self.page = page

    def it_is(self, day, time):
        self.now = datetime.fromisoformat(f"2030-05-{day}T{time}+02:00").astimezone(UTC)
        sweep()

    def click(self, target):
        """The next page is hidden until it has loaded, and keys pressed before that are lost."""
        target.click()
        self.page.wait_for_load_state()

    def enter(self):
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")

    def open(self, item):
        menu = self.page.locator("#nav-sidebar-apps")
        self.click(menu.get_by_role("link", name=re.compile(f"{item}$")))

    def follow(self, link, within=None):
        self.click((within or self.page.get_by_role("main")).get_by_role("link", name=link).first)

    def press(self, button, within=None):
        self.click((within or self.page).get_by_role("button", name=button, exact=True))

    def fill(self, **fields):
        for name, value in fields.items():
            field = self.page.locator(f"[name={name}]").last
            if value is True:
                field.check()
            elif field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(label=value)
            else:
                field.fill(value)

    def choose(self, **places):
        for name, place in places.items():
            self.fill(**{name: place})
            self.page.get_by_role("option", name=place).first.click()

    def call_from(self, name):
        self.open("Take a call")
        self.fill(q=name)
        self.enter()

    def says(self, text):
        expect(self.page.locator("body")).to_contain_text(text)

    def day(self, day):
        self.open("Tomorrow")
        self.fill(day=f"2030-05-{day}")
        self.press("Show")
        self.says(f"day {day} May")


@pytest.fixture
def office(live_server, transactional_db, broker, page, monkeypatch, settings):
    office, settings.JITNEY_WAIT_S = Office(page), 30
    monkeypatch.setattr(timezone, "now", lambda: office.now)
    office.it_is(13, "09:00")
    User.objects.create_superuser("nadia", password="a long walk")
    page.set_default_timeout(60_000)
    page.on("dialog", lambda question: question.accept())
    page.goto(live_server.url.replace("localhost", "127.0.0.1"))
    app.control.purge()  # Of what other tests have queued.
    with start_worker(app, perform_ping_check=False, shutdown_timeout=60):
        yield office
        page.goto("about:blank")


def test_the_week(office):
    define_the_service(office)
    make_the_roster(office)
    take_calls(office)
    close_for_a_holiday(office)
    lose_a_van(office)
    print_the_sheets(office)
    drive(office)
    close_the_month(office)
    assert audit()[1] == []


def define_the_service(office):
    page = office.page
    office.fill(username="nadia", password="a long walk")
    office.enter()
    office.follow("Upload an OpenStreetMap extract")
    page.set_input_files("[name=file]", shared("data/osm/monaco.osm.gz"))
    office.fill(area="Monaco", timezone="Europe/Monaco")
    office.press("Upload")
    office.follow("Next steps")
    office.follow("Set the hours")
    office.fill(**dict.fromkeys(("monday", "tuesday", "wednesday", "thursday", "friday"), "8-18"))
    for service in page.locator("[name=services]:not([value=taxi])").all():
        service.uncheck()
    office.press("Save")
    office.says("The service is saved.")
    office.open("Zones")
    office.fill(name="Principality", corners=CORNERS)
    office.press("Save the zone")
    office.says("Both ends of a ride must be in a zone")
    office.open("Fares and rules")
    page.select_option("[name=fare_kind]", "flat")
    office.fill(fare_base="3.00", currency="EUR")
    office.press("Save")
    office.says("Saved.")


def make_the_roster(office):
    for van, driver, layouts in ("Blue van", "Marco", "5+2, 3+3"), ("Red van", "Lucie", "6+1"):
        office.open("Drivers")
        office.click(office.page.locator("a[href$='/driver/add/']").first)
        office.fill(name=driver)
        office.press("Save")
        office.says("added successfully")
        office.open("Vans and taxis")
        office.click(office.page.locator("a[href$='/taxi/add/']").first)
        office.fill(name=van, layouts=layouts, radio_only=True)
        office.press("Save")
        office.says("added successfully")
        office.open("Weekly roster")
        office.follow("Add to the roster")
        office.fill(taxi=van, driver=driver, starts="07:30", ends="18:30", breaks="13:00-13:30")
        office.choose(depot=STADIUM)
        office.press("Add")
        office.says("21 shifts made.")
    office.follow("Add to the roster")
    office.fill(taxi="Blue van", driver="Lucie")
    office.press("Add")
    office.says("Blue van is on the roster already on Mondays, from 07:30 to 18:30.")


def take_calls(office):
    page = office.page
    office.call_from("Odette Blanc")
    office.follow("Add a new rider")
    office.fill(phone="93 15 00 01", funder="Social services", driver_note=NOTE)
    office.choose(home=HOME)
    page.get_by_label("Wheelchair").check()
    office.enter()
    office.choose(destination=CLINIC)
    office.fill(day="2030-05-14", when="Appointment", time="10:00", way_back="Will call")
    office.fill(purpose="Medical", until="2030-05-17")
    for day in "TU", "TH", "FR":
        page.check(f"[name=weekdays][value={day}]")
    office.press("Book")
    office.says("Fri 17 May")

    office.call_from("Paul Verdi")
    office.follow("Add a new rider")
    office.enter()
    office.choose(origin=FORUM, destination=STADIUM)
    office.fill(day="2030-05-14", time="15:00", companions="1")
    office.press("Book")
    office.says("Pickup about 15:00")
    office.follow(re.compile("^Change"))
    office.fill(time="11:00")
    office.press("Save the change")
    office.says("Pickup about 11:00")


def close_for_a_holiday(office):
    office.open("Hours and holidays")
    office.fill(first="2030-05-16", name="Fair Day")
    office.press("Add the holiday")
    office.says("There is no service on Thursday 16 May (Fair Day)")
    office.press("Cancel the ticked rides")
    expect(office.page.locator("#uncovered")).to_have_count(0)


def lose_a_van(office):
    office.open("Tomorrow")
    van = office.page.locator("form", has_text="Odette Blanc").get_by_role("heading").inner_text()
    office.open("Weekly roster")
    office.follow("Take a van off the road")
    office.fill(taxi=van, first_day="2030-05-14", last_day="2030-05-14", reason="New brakes")
    office.press("Continue")
    office.says(re.compile(r"If you confirm: 1 shift cancelled, \d rides? moved\."))
    office.press("Confirm")
    office.says("New brakes")
    office.open("Tomorrow")
    office.says(f"{van} off the road")
    office.says("2 rides on 1 run")
    office.says("Will call for their return")


def print_the_sheets(office):
    office.press("Lock Odette Blanc's ride")
    office.says("Locked")
    office.press("Optimise the day")
    office.says("Optimised at")
    office.follow("Run sheets")
    pickup = office.page.get_by_role("row", name="Pick up Odette Blanc")
    for text in "Wheelchair", HOME, NOTE, "3.00 EUR":
        expect(pickup).to_contain_text(text)
    assert re.findall(rb"/Count (\d+)", office.page.pdf(format="A4")) == [b"1"]
    office.follow("Back to the day", office.page)


def drive(office):
    """Odette's first ride is reported by radio, and the rest is entered from the sheets."""
    page = office.page
    office.it_is(14, "09:30")
    office.open("Today")
    office.follow("Report stops")
    odette = page.get_by_role("row", name="Odette Blanc").first
    for time, report in ("09:42", "Arrived"), ("09:45", "Picked up"), ("09:56", "Dropped off"):
        office.it_is(14, time)
        office.press(report, odette)
        expect(odette.get_by_role("button", name=report)).to_have_count(0)
    office.it_is(14, "11:30")
    office.open("Take a call")
    office.press("Send a vehicle")
    office.says("Pickup about 11:")

    office.it_is(14, "18:45")
    office.open("Today")
    office.follow("Report stops")
    for rider, *times in (
        ("Paul Verdi", "11:01", "11:09", "6"),
        ("Odette Blanc", "11:48", "11:54", "3"),
    ):
        for what, value in zip(("picked up at", "dropped off at", "paid"), times, strict=True):
            page.get_by_label(f"{rider} {what}").last.fill(value)
    office.press("Save the sheet")
    office.says("The sheet is saved.")

    office.it_is(17, "18:45")
    office.day(16)
    office.says("No van works on this day.")
    office.open("Today")
    office.follow("Report stops")
    page.get_by_label("Odette Blanc did not come").check()
    office.press("Save the sheet")
    office.says("The sheet is saved.")


def close_the_month(office):
    office.open("Report")
    office.fill(first="2030-05-01", last="2030-05-31")
    office.press("Show")
    # Rides, passengers, denials, offers declined, cancelled and no-shows, and then the money.
    shown = office.page.locator("#total td").all_inner_texts()
    assert shown[:6] + shown[-4:] == [*"340021", "12.00", "12.00", "9.00", "3.00"]
    with office.page.expect_download() as export:
        office.press("Rides as CSV")
    rides = list(csv.DictReader(export.value.path().read_text("utf-8-sig").splitlines()))
    sums = [sum(float(ride[name]) for ride in rides) for name in ("rides", "collected", "funded")]
    assert sums == [3, 9, 3]
