"""A rider whose phone runs no scripts."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.core.management import call_command
from django.db import connection

from dispatch.models import Pool, PoolEntry
from dispatch.services.store.repeats import once
from riders.models import RideRequest
from tests.support import village
from tests.support.city import iso, when
from tests.support.gtfs import write_feed
from tests.support.phones import Phone, spot_text
from tests.support.zones import divide


@pytest.fixture
def ann(city):
    city.rules(silent_after_s=None)
    return Phone(city, "ann", "rider")


def statuses():
    return list(RideRequest.objects.order_by("pk").values_list("status", flat=True))


def test_compare_book_with_a_return_change_and_cancel(city, ann):
    shift = city.shift("A")
    city.offer("A", "H", "9:00")
    options = ann.search("B", "E", "09:00")
    assert "Taxi 4.06 US$ 09:00 - 09:03 Carpool 0.22 US$ 09:01 - 09:04" in options
    taxi = {"option": f"{ann.path.split('/')[3]}-taxi", "way_back": "timed"}
    assert "must leave after you arrive" in ann.press("Book this ride", **taxi, return_time="09:01")
    page = ann.press("Book this ride", taps=2, **taxi, return_time="11:00", note="Side door")
    assert statuses() == ["matched", "matched"]
    ride = ann.api.read("rides")["results"][-1]
    for part in ("tom's taxi", f"Boarding code {ride['match']['boarding_code']}", "Side door"):
        assert part in page

    ann.follow("Change")
    assert "Your ride is changed" in ann.press("Save the change", note="Front door")
    assert ann.api.read(f"rides/{ride['id']}")["match"]["id"] == ride["match"]["id"]
    ann.follow("Change")
    assert "enough free seats" in ann.press("Save the change", seats=9)
    ann.press("Save the change", seats=1, time="09:30", destination=spot_text("F"))
    assert shift.plan().startswith("B 9:30 +ann, F 9:34 -ann, F 11:00 +ann")

    ann.follow("Cancel ride")
    assert "Your ride is cancelled" in ann.press("Yes, cancel it", taps=2)
    assert statuses() == ["cancelled", "cancelled"]
    assert ann.open("/ride/rides/past/").count("Cancelled") == 2


def test_of_two_taps_at_once_one_acts(city, ann):
    acted = []

    def tap(number):
        try:
            return once(ann.api.user.pk, "form", lambda: acted.append(number) or f"page {number}")
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as threads:
        assert set(threads.map(tap, range(4))) == {f"page {acted[0]}"}
    assert len(acted) == 1


def test_a_standing_ride_with_a_return_on_call(city, ann):
    city.shift("A", ends_at=iso("20:00"))
    ann.search("B", "E", "09:00")
    page = ann.press(
        "Book this ride", taps=2, weekdays=[1, 3], way_back="will_call", until="2030-05-23"
    )
    assert "Every Tue and Thu, 09:00" in page
    assert len(statuses()) == 2 * 4
    page = ann.press("Pause", first="2030-05-16", last="2030-05-21")
    assert ("No rides from Thu, 16 May" in page, statuses().count("cancelled")) == (True, 4)
    ann.press("Book these days again")
    series = ann.path

    last = RideRequest.objects.get(standing_day="2030-05-21", is_return=False)
    ann.open(f"/ride/rides/{last.pk}/change/")
    ann.press("Save the change", time="10:00", is_for_later_ones="on")
    outward = RideRequest.objects.filter(standing_day__isnull=False, is_return=False)
    assert [each.depart_after.hour for each in outward.order_by("opens_at")] == [9, 9, 10, 10]

    city.now = when("12:00")
    ann.open(f"/ride/rides/{RideRequest.objects.filter(is_return=True).earliest('pk').pk}/")
    assert "Booked" in ann.press("I am ready to go back", taps=2)
    ann.open(series)
    assert "This series has ended" in ann.press("Cancel all its rides")


def test_a_refusal_says_what_to_try(city, ann):
    city.shift("A", starts_at=iso("9:30"), ends_at=iso("12:00"))
    page = ann.search("A", "E", "09:00")
    assert "No vehicle can take you at that time" in page
    options = ann.path
    assert "09:30 - 09:34" in ann.press("09:25")
    ann.open(options)
    assert "We keep looking" in ann.press("Go on the waiting list")
    assert "Booked" in ann.press("09:25")
    ann.search("A", "E", "09:30")
    assert "another journey at that time" in ann.press("Book this ride")

    divide(city.area)
    assert re.search("We serve: (East and West|West and East)", ann.search("A", "H"))
    city.rules(hours={"tuesday": ["09:00-17:00"]})
    assert "Hours on that day: 09:00-17:00" in ann.search("A", "E")
    assert "We found no ride" in ann.press("09:00")
    assert "Give a time" in ann.search("A", "E", when="arrive_by")
    assert "within the next year" in ann.search("A", "E", "09:00", day="9999-12-31")


def test_places_by_name_and_saved(city, ann):
    city.import_map(village.village_xml())
    ann.open("/ride/places/")
    assert "Home 12 Mill Lane" in ann.press("Save", place="12 mill lane")
    ann.open("/ride/")
    page = ann.press("See prices", origin="home", destination="7 Mill Lane")
    assert "7 Mill Lane, Lowton 7 Mill Lane, Upton" in page
    choice = ann.html.split('name="destination_choice" value="')[1].split('"')[0]
    assert "From 12 Mill Lane To 7 Mill Lane" in ann.press("See prices", destination_choice=choice)
    ann.open("/ride/")
    assert "We cannot find that" in ann.press("See prices", origin="Xyzzy", destination="Home")
    ann.open("/ride/places/")
    assert "12 Mill Lane" not in ann.press("Remove")


def test_a_quicker_journey_is_offered_and_taken(city, ann):
    trips = "1 A 8:05 D 8:15", "2 D 8:40 H 8:55"
    call_command("import_gtfs", write_feed(city.folder / "feed", *trips), area=city.area.name)
    assert "You buy your own tickets" in ann.search("A", "H")
    assert "08:05 Bus 1" in ann.press("Book this ride")
    city.offer("C", "H", "8:20", detour=0, max_wait_s=0)
    assert " sooner?" in ann.open()
    assert "08:21 Carpool" in ann.press("Take the quicker journey")
    assert statuses()[0] == "matched"


def test_a_pool_and_then_the_account(city, ann):
    Pool.objects.create(area=city.area, name="Concert", cutoff_at=when("12:00"))
    ann.open("/ride/pools/")
    ann.follow("Concert")
    ends = {"origin": spot_text("A"), "destination": spot_text("H")}
    assert "You are in this pool" in ann.press(
        "Enter the pool", 2, **ends, time="18:00", role="shifter"
    )
    assert PoolEntry.objects.get().seats == 3

    ann.open("/ride/account/")
    ann.press("Save", channel="email")
    assert ann.get("/ride/account/data/").json()["rider"][0]["channel"] == "email"
    ann.follow("Erase my account")
    assert "Cancel your coming rides" in ann.press("Erase my account")
    ann.open("/ride/pools/")
    ann.press("Leave the pool")
    ann.open("/ride/account/erase/")
    assert "has been erased" in ann.press("Erase my account")
    assert "Sign in" in ann.open("/ride/")
