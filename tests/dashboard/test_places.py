import pytest

from dispatch.services.matching.quotes import answer_quote
from dispatch.services.people.accounts import VIEWER
from riders.models import Quote, RideRequest
from routing.models import MeetingPoint, OwnPlace
from tests.support.staff import Staff
from tests.support.village import metres, village_xml


@pytest.fixture(autouse=True)
def village(city):
    city.import_map(village_xml())


def test_booking_from_an_address_to_a_place_that_staff_added(city, staff):
    centre = {"name": "Day Centre", "place": "Lowton Academy", "entrance": "104 Mill Lane"}
    staff.text("/routing/ownplace/add/", {**centre, "note": "Ring twice"})
    city.shift("A")
    form = {"destination": "day centre", "seats": 1, "when": "depart_after"}
    assert "several places" in staff.text("/book/", {**form, "origin": "7 Mill Lane"})
    path = staff.post("/book/", {**form, "origin": "7 Mill Lane, Lowton"}).url
    answer_quote(Quote.objects.get().pk)
    assert "7 Mill Lane to Day Centre" in staff.text(path)
    staff.text(path, {"option": staff.get(path).context["options"][0]["id"], "name": "Zoë"})
    city.work()
    ride = RideRequest.objects.get()
    assert metres(ride.destination) == (900, 15)
    for page in (f"/rides/{ride.pk}/", "/riders/riderequest/"):
        assert "7 Mill Lane to Day Centre" in staff.text(page)
    trip = staff.get(f"/live/trips/{ride.matches.get().trip_id}/").json()["html"]
    assert "Ring twice" in trip


@pytest.mark.parametrize("model", [OwnPlace, MeetingPoint])
def test_a_row_is_placed_by_its_address_and_stays_there_when_renamed(staff, model):
    base = f"/routing/{model._meta.model_name}"
    assert "nearest usable road" in staff.text(f"{base}/add/", {"name": "Gate", "place": "1, 2"})
    staff.text(f"{base}/add/", {"name": "Gate", "place": "12 Mill Lane"})
    path = f"{base}/{model.objects.get().pk}/change/"
    shown = staff.get(path).context["adminform"].form.initial
    staff.text(path, {**shown, "name": "North Gate"})
    row = model.objects.get()
    assert (row.name, metres(row.place)) == ("North Gate", (100, 15))
    assert "North Gate" in Staff(VIEWER).text(path)
