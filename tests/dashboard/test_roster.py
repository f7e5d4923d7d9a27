"""The pages of the roster and the day. It is Tuesday 14 May, and 34:00 is 10:00 tomorrow."""

from dispatch.models import Match
from dispatch.services.people.accounts import VIEWER
from drivers.models import Driver, Duty, Taxi
from riders.models import Rider
from tests.support.city import hour, iso, place, when
from tests.support.staff import Staff

MARKUP = "<img src=x onerror=alert(1)>"
DEPOT = "{lat}, {lon}".format(**place("A"))


def crew(city, name, **more):
    van = Taxi.objects.filter(name=f"{name}'s taxi").first()
    taxi, driver = van.pk if van else city.taxi(name), Driver.objects.get(name=name).pk
    usual = {"weekdays": [2], "starts": "09:00", "ends": "17:00", "depot": DEPOT}
    return {"taxi": taxi, "driver": driver, **usual, **more}


def agreed(staff, path, form):
    return form | {"agreed": staff.post(path, form).context["effect"].digest}


def test_a_change_is_shown_first_and_made_only_as_it_was_shown(city, staff):
    assert "4 shifts made" in staff.text("/roster/new/", crew(city, "tom"))
    assert "on the roster already on Wednesdays" in staff.text("/roster/new/", crew(city, "tom"))
    assert "like 12:00-12:30" in staff.text("/roster/new/", crew(city, "una", breaks="noon"))
    ann = city.ride("ann", "B", "E", "34:00")
    path, later = f"/day/shifts/{ann['match']['shift']}/change/", crew(city, "tom", starts="12:00")
    assert "ann tom's taxi at 10:00 No van" in staff.text(path, later)
    stale = agreed(staff, path, later)
    staff.text("/day/shifts/new/?day=2030-05-15", crew(city, "una"))
    assert "look again" in staff.text(path, stale)
    assert ann["match"]["vehicle"] == "tom's taxi"
    assert "1 shift changed, 1 ride moved." in staff.text(path, agreed(staff, path, later))
    assert ann["match"]["vehicle"] == "una's taxi"

    path, removal = f"/roster/{Duty.objects.get().pk}/", {"remove": ""}
    assert "3 shifts cancelled" in staff.text(path, agreed(staff, path, removal))
    viewer = Staff(VIEWER)
    for path in "/roster/", "/tomorrow/", f"/day/shifts/{ann['match']['shift']}/":
        assert (viewer.get(path).status_code, viewer.post(path).status_code) == (200, 403)


def test_a_vans_form_names_the_riders_whom_a_change_would_leave(city, staff):
    shift = city.shift(
        "A", taxi={"wheelchair_places": 1}, starts_at=iso("33:00"), ends_at=iso("40:00")
    )
    ann = city.ride("ann", "B", "E", "34:00", needs=["wheelchair"])
    path = f"/drivers/taxi/{shift['taxi']}/change/"
    shown = staff.get(path).context["adminform"].form
    form = {"name": "Blue", "area": city.area.pk, "seats": 4, "wheelchair_places": 0}
    form["seen"] = shown["seen"].value()
    assert "ann, Wed 15 May at 10:00, is left without a van." in staff.text(path, form)
    assert ann["status"] == "matched"
    staff.post(
        path, form | {"agreed": staff.post(path, form).context["adminform"].form["agreed"].value()}
    )
    city.work()
    assert (ann["status"], Taxi.objects.get().features) == ("waiting", [])
    assert "Without a van 1" in staff.text("/tomorrow/")


def test_a_run_is_printed_reported_by_radio_and_entered_from_its_sheet(city, staff):
    shift = city.shift("A", taxi={"radio_only": True}, ends_at=iso("12:00"))
    rides = [
        city.ride(*each)
        for each in [("ann", *"BE"), ("bob", *"EG", "9:00"), ("cat", *"GA", "10:00")]
    ]
    ann, bob, cat = (each["match"]["id"] for each in rides)
    Rider.objects.filter(name="ann").update(driver_note=MARKUP, staff_note="Owes us money")
    sheet = staff.get("/day/sheets/").content.decode()
    assert ("&lt;img" in sheet, MARKUP in sheet, "Owes" in sheet) == (True, False, False)
    assert "Locked" in staff.text("/day/", {"lock": rides[1].id})

    path = f"/day/shifts/{shift.id}/"
    for time, event in ("8:01", "arrive"), ("8:02", "pickup"), ("8:05", "dropoff"):
        city.now = when(time)
        staff.text(path, {"report": f"{event} {ann}"})
    city.wait_until("13:00")
    assert staff.text("/day/").count("Not reported") == 2
    typed = {f"pickup-{bob}": "09:02", f"paid-{bob}": "2.50", f"no_show-{cat}": "on"}
    refused = staff.post(path, typed | {f"dropoff-{bob}": "08:59"}).content.decode()
    assert ("Nothing was entered" in refused, 'value="09:02"' in refused) == (True, True)
    staff.text(path, typed | {f"dropoff-{bob}": "09:05"})
    assert [each["status"] for each in rides] == ["completed", "completed", "no_show"]
    assert hour(rides[1]["match"]["pickup"]["eta"]) == "9:02"
    assert Match.objects.get(pk=bob).collected == 250
    assert "Broken down" in staff.text(path, {"breakdown": ""})
