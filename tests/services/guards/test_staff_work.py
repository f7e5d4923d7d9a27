"""Double bookings by the roster and by tables. Dan drives from A at 8:53 to H at 9:00."""

import pytest
from django.core.management import call_command

from dispatch.services.fleet import roster
from drivers.models import Driver, Shift
from riders.models import RideRequest
from tests.support.city import iso, place
from tests.support.scenarios import journeys
from tests.support.staff import Staff

REMARK = "Rows that double-book a person"


@pytest.fixture
def van(city, monkeypatch):
    monkeypatch.setattr(roster, "DAYS_AHEAD", 1)
    city.offer("A", "H", "8:53")
    return city.taxi("dan")


@pytest.fixture
def load(city, capsys):
    def load(kind, text, **options):
        (path := city.folder / "table.csv").write_text(text)
        call_command("import_table", kind, path, area=city.area.name, **options)
        return capsys.readouterr().out

    return load


def test_a_duty_must_leave_its_driver_time_to_reach_the_depot(city, van, overrides):
    assert city.duty("dan", van, 409, starts="09:06")["code"] == "double_booked"
    path = f"duties/{city.duty('dan', van, starts='09:07')['id']}"
    assert city.operator.change(path, {"starts": "09:06"}, 409)["code"] == "double_booked"
    assert overrides() == []
    city.operator.change(path, {"starts": "09:06", "override": True})
    assert overrides() == [("olga", "double_booked")]


def test_so_must_an_edited_shift_but_only_if_its_hours_or_driver_change(city, van, overrides):
    city.duty("eve")
    path = f"shifts/{Shift.objects.earliest('starts_at').pk}"
    assert city.operator.change(path, {"driver": "dan"}, 409)["code"] == "double_booked"
    city.operator.change(path, {"driver": "dan", "override": True})
    city.operator.change(path, {"taxi": van})
    assert overrides() == [("olga", "double_booked")]


def test_the_roster_passes_over_a_day_on_which_its_driver_is_away(city, van, monkeypatch):
    city.duty("dan", van, starts="10:00")
    city.offer("A", "H", None, depart_after="2030-05-16T12:00:00Z")
    monkeypatch.setattr(roster, "DAYS_AHEAD", 3)
    city.wait_until("8:01")
    assert [shift.day.day for shift in Shift.objects.order_by("day")] == [14, 15, 17]
    assert city.alerts() == ["fault"]


def test_the_dashboard_offers_the_override_once_it_has_refused(city, van, overrides):
    staff, depot = Staff(), "{lat}, {lon}".format(**place("A"))
    form = {"taxi": van, "driver": Driver.objects.get().pk, "depot": depot}
    form |= {"starts": "09:00", "ends": "17:00", "weekdays": [1]}
    assert "anyway" not in staff.text("/roster/new/")
    assert "anyway" in staff.text("/roster/new/", form)
    staff.post("/roster/new/", form | {"override": "on"})
    assert overrides() == [("dispatcher", "double_booked")]


@pytest.mark.parametrize(("kind", "person"), [("requests", "rider"), ("offers", "driver")])
def test_a_table_names_and_logs_the_rows_that_clash(van, load, overrides, kind, person):
    def table(*rows):
        return journeys(*rows, more=f",{person}")

    assert REMARK not in load(kind, table("1 H G 9:00 dan", "2 A B 9:00 eve", "3 B A 9:01 eve"))
    clashing = table("4 B A 8:52:01 dan", "5 A B 9:00 flo", "6 B A 9:00:59 flo")
    assert "all the same: 2 (such as 4, 6)" in load(kind, clashing, dry_run=True)
    assert overrides() == []
    load(kind, clashing)
    assert overrides() == [(None, "double_booked")] * 2


def test_a_table_of_shifts_does_so_too(van, load, overrides):
    def table(start, end):
        row = "T1,dan,{lat},{lon},".format(**place("H")) + f"{iso(start)},{iso(end)}"
        return f"id,driver,lat,lon,shift_start,shift_end\n{row}"

    assert REMARK not in load("taxis", table("9:00", "10:00"))
    assert REMARK in load("taxis", table("8:30", "8:50"))
    assert overrides() == [(None, "double_booked")]


def test_with_the_guard_off_nothing_is_looked_for(city, van, load, overrides):
    city.rules(refuses_clashes=False)
    city.duty("dan", van, starts="08:30")
    assert REMARK not in load("requests", journeys("1 H G 8:55 dan", more=",rider"))
    assert (RideRequest.objects.count(), overrides()) == (1, [])
