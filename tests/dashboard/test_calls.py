"""A dispatcher on the phone. The city's clock starts on Tuesday 14 May 2030, at 8:00."""

import re

import pytest

from dispatch.services.people.accounts import VIEWER
from dispatch.services.tables.importing import import_table
from riders.models import Rider, RideRequest
from routing.errors import InputError
from tests.support.city import iso, place
from tests.support.staff import Staff

MARKUP = "<img src=x onerror=alert(1)>"


def at(letter):
    return "{lat}, {lon}".format(**place(letter))


def filled(staff, path, **changes):
    """Sends the form as the page has it, but for the changes."""
    form = staff.get(path).context["form"]
    shown = {field.name: field.value() for field in form if field.value() not in (None, False)}
    return {"when": "depart_after", **shown, "seen": form.seen, **changes}


@pytest.fixture
def call(city, staff):
    city.shift("A", taxi={"features": ["wheelchair"]}, starts_at=iso("9:00"), ends_at=iso("900:00"))
    profile = {
        **{"name": "Zoë Marchand", "phone": "555 0100", "home": at("A"), "needs": "wheelchair"},
        **{"name_1": "Dialysis", "place_1": at("D"), "boarding": "0.5", "staff_note": MARKUP},
    }
    return staff.post("/riders/rider/add/", profile).url


def test_from_the_search_to_a_changed_and_cancelled_booking(city, staff, call):
    assert staff.get("/calls/?q=march zoe").url == staff.get("/calls/?q=0100").url == call
    assert "same person as: Zoë" in staff.text("/riders/rider/add/", {"name": "Zoe Marchant"})
    assert Rider.objects.count() == 1
    assert staff.get(f"{call}places/?q=dia").json()["places"][0]["name"] == "Dialysis"

    form = filled(
        staff, call, destination="dialysis", time="08:30", return_time="12:00", note=MARKUP
    )
    outcome = staff.post(call, form).url
    assert "Nothing was done" in staff.text(call, form)
    city.work()
    ride, back = RideRequest.objects.order_by("pk")
    assert (ride.needs, ride.stop_s, back.status) == (["wheelchair"], 30, "matched")
    assert "Pickup at 08:30 cannot be served" in staff.text(outcome)
    offer = re.search(r'value="(accept .*?)"', staff.get(outcome).content.decode())[1]
    told = staff.text(f"/rides/{ride.pk}/answer/", {"action": offer})
    assert "Home to Dialysis, Tuesday 14 May Matched Pickup about 09:00" in told

    change = f"/rides/{ride.pk}/change/"
    refused = staff.text(change, filled(staff, change, time="08:45"))
    assert "the booking stays as it was" in refused
    assert "Take 08:55" in refused
    staff.text(change, filled(staff, change, day="2030-05-15"))
    assert [str(each) for each in RideRequest.objects.order_by("pk")] == [
        "Zoë Marchand's ride at 08:55 on Wed 15 May",
        "Zoë Marchand's return at 12:00 on Wed 15 May",
    ]
    profile = f"/riders/rider/{ride.rider_id}/change/"
    warned = staff.text(profile, filled(staff, profile, eligible_until="2030-05-14"))
    assert "look them over: Zoë Marchand's ride at 08:55" in warned
    for path in (outcome, change, profile, f"/rides/{ride.pk}/"):
        page = staff.get(path).content.decode()
        assert ("&lt;img src=x" in page, MARKUP in page) == (True, False)

    assert "Cancel that too?" in staff.act(type("Ride", (), {"id": ride.pk}), action="cancel")
    assert "Both rides are cancelled" in staff.text(
        f"/rides/{ride.pk}/cancel/", {"return": "cancel"}
    )
    assert set(RideRequest.objects.values_list("status", flat=True)) == {"cancelled"}


def test_a_standing_ride_with_a_will_call_return(city, staff, call):
    wish = {"destination": at("D"), "when": "arrive_by", "time": "10:00", "way_back": "will_call"}
    assert "too dense" in staff.text(call, filled(staff, call, **wish, rrule="FREQ=HOURLY"))
    page = staff.post(call, filled(staff, call, **wish, weekdays=["TU", "FR"])).url
    city.work()
    assert "Every Tuesday and Friday. Appointment at 10:00, with a will-call" in staff.text(page)
    assert "Fri 17 May: skipped" in staff.text(page, {"skip": "2030-05-17"})
    assert "before the first day" in staff.text(page, {"first": "2030-05-25", "last": "2030-05-24"})
    change = f"{page}change/?day=2030-05-24"
    told = staff.text(change, filled(staff, change, time="11:00"))
    assert re.findall(r"(\d+) MayArrive by (\d+)", told) == [
        *[("14", "10"), ("21", "10"), ("24", "11"), ("28", "11")]
    ]
    assert "Every Tuesday and Friday" in staff.text("/riders/standingride/")

    assert "Will ring for a return today" in staff.text("/calls/")
    first, *_, last = RideRequest.objects.filter(status="will_call").order_by("opens_at")
    assert "Release it on that day" in staff.text(
        f"/rides/{last.pk}/answer/", {"action": "release"}
    )
    city.wait_until("9:10")
    assert "Pickup about 09:13" in staff.text(f"/rides/{first.pk}/answer/", {"action": "release"})

    viewer = Staff(VIEWER)
    assert "Skip" not in viewer.text(page)
    for path in (page, call, change, f"/rides/{first.pk}/cancel/", "/riders/rider/add/"):
        assert viewer.post(path, {"end": "yes"}).status_code == 403


def test_a_table_brings_profiles_and_its_rides_take_them(city, tmp_path):
    def imported(kind, *lines):
        (path := tmp_path / "table.csv").write_text("\n".join(lines))
        return "\n".join(import_table(kind, path, city.area))

    table = (
        "Client ID;Name;Phone;Home;Wheelchair;PCA;Boarding min;Eligibility ends;Funding;Notes",
        f"7;Zoë Marchand;555 0100;{at('A')};yes;yes;4;31/12/2030;County;=1+1",
        "8;Marchand, Zoe;;;no;;;2030-06-01;;",
    )
    assert "8 (as 7)" in imported("riders", *table)
    assert "2 unchanged" in imported("riders", *table)
    zoe = Rider.objects.get(user__username="7")
    assert (zoe.home._asdict(), str(zoe.eligible_until)) == (place("A"), "2030-12-31")
    assert zoe.staff_note == "=1+1"
    with pytest.raises(InputError, match="No address or place is known"):
        imported("riders", "id,home address", "7,9 Nowhere Lane")

    rides = "id;rider;origin;destination;depart_after", f"1;7;{at('A')};{at('C')};{iso('10:00')}"
    imported("requests", *rides)
    assert "1 unchanged" in imported("requests", *rides)
    taken = RideRequest.objects.values_list("needs", "seats", "stop_s", "funder").get()
    assert taken == (["wheelchair"], 2, 240, "County")
