import json

from django import forms
from django.core.files.uploadedfile import SimpleUploadedFile

from dispatch.services.people.accounts import ADMINISTRATOR, VIEWER
from routing.models.zoning import zones_of
from routing.service.zones import Link
from tests.support.osm import at
from tests.support.staff import Staff
from tests.support.zones import divide, strips


def as_shown(staff, path, name="form"):
    """What a browser would send if nothing were touched."""
    form = staff.get(path).context[name]
    return {
        each.name: "" if each.value() is None else each.value()
        for each in form
        if each.value() or not isinstance(each.field, forms.BooleanField)
    }


def test_hours_and_a_holiday_and_the_rides_that_they_leave_out(city, staff):
    city.shift("A")
    early, late = city.ride("ann", "B", "E", "9:00"), city.ride("<b>ob", "B", "E", "19:00")
    form = as_shown(staff, "/service/") | {"services": ["taxi"], "min_notice_s": 30}
    assert "'9am' is not a period" in staff.text("/service/", form | {"monday": "9am"})
    assert "need a website" in staff.text("/service/", form | {"is_published": "on"})
    text = staff.text("/service/", form | {"tuesday": "8-12, 13:00-18:00"})
    assert "1 booked ride is outside the service" in text
    assert "<b>ob Tue 14 May, 19:00 On Tuesdays, pickups are from" in text
    assert "has changed since the page was loaded" in staff.text("/service/", form)
    city.area.refresh_from_db()
    assert (city.area.min_notice_s, city.area.services) == (1800, ["taxi"])

    days = {"first": "2030-05-14", "last": "2030-05-15", "name": "Fair"}
    assert "2 booked rides are outside" in staff.text("/service/", days)
    assert "Wednesday 15 May 2030" in staff.text("/service/", {"remove": "2030-05-14"})
    assert (early["status"], late["status"]) == ("matched", "matched")
    assert "1 ride is cancelled" in staff.text("/service/cancel/", {"ride": [early.id, late.id]})
    assert (early["status"], late["status"]) == ("matched", "cancelled")
    viewer = Staff(VIEWER)
    for path in ("/service/", "/zones/", "/rules/", "/takings/"):
        assert (viewer.get(path).status_code, viewer.post(path).status_code) == (200, 403)


def test_zones_are_drawn_uploaded_and_removed(city, staff):
    def drawn(*corners):
        lines = "\r\n".join("{}, {}".format(*at(*each)) for each in corners)
        return staff.text("/zones/", {"name": "Old Town", "corners": lines})

    def uploaded(data):
        return staff.text("/zones/", {"zones": SimpleUploadedFile("z.geojson", data.encode())})

    assert "Old Town crosses itself" in drawn((0, 0), (600, 300), (600, 0), (0, 300))
    assert "three corners" in drawn((0, 0), (600, 0))
    assert "The zone Old Town is saved" in drawn((-99, -99), (999, -99), (0, 400))
    assert "z.geojson is not GeoJSON" in uploaded("<kml>")
    assert "saved: East." in uploaded(json.dumps(strips(East=(1500, 3900))))
    pairs = as_shown(staff, "/zones/", "pairs")
    staff.text("/zones/", pairs | {"is_allowed-1": "", "fare-0": "9"})
    city.area.refresh_from_db()
    assert zones_of(city.area).links == {("Old Town", "East"): Link(is_allowed=False)}
    assert "The zone East is removed" in staff.text("/zones/", {"remove": "East"})
    assert "The zones have changed" in staff.text("/zones/", pairs)


def test_rules_are_in_minutes_and_whole_units_and_only_those_in_use(city):
    staff = Staff(ADMINISTRATOR)
    assert "Carpool prices" in staff.text("/rules/")
    city.rules(services=["taxi"], max_ride_s=100, punctuality=0.85)
    text, form = staff.text("/rules/"), as_shown(staff, "/rules/")
    assert not any(each in text for each in ("Carpool", "(s)", "minor units", "public transport"))
    assert "Longest wait (minutes)" in text
    shown = [form[name] for name in ("max_wait_s", "max_ride_s", "detour", "fare_base")]
    assert shown == ["5", "1.67", "50", "2.50"]
    assert "less than or equal to 1440" in staff.text("/rules/", form | {"max_wait_s": 2000})
    changes = {"max_wait_s": 20, "fare_base": "3.10", "detour": 70, "no_show_wait_s": ""}
    assert "Saved" in staff.text("/rules/", form | changes | {"fare_kind": "zone"})
    city.area.refresh_from_db()
    names = *changes, "max_ride_s", "punctuality"
    assert [getattr(city.area, name) for name in names] == [1200, 310, 0.7, None, 100, 0.85]

    divide(city.area)
    staff.text("/zones/", as_shown(staff, "/zones/", "pairs") | {"fare-1": "4.5"})
    staff.text("/rules/", as_shown(staff, "/rules/") | {"punctuality": "", "currency": "KWD"})
    city.area.refresh_from_db()
    assert zones_of(city.area).link("West", "East").fare == 450
    assert (city.area.punctuality, city.area.fare_base) == (None, 3100)
