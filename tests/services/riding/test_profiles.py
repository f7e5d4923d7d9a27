import json

from django.contrib.auth.models import User

from dispatch.models import Alert
from dispatch.services.people.privacy import erase_person, export_person
from tests.services.riding.test_changes import patch
from tests.support.city import Thing, body, iso, place

PROFILE = {
    "name": "Zoë Marchand",
    "phone": "+33 6 12 34 56 78",
    "home": place("A"),
    "places": [{"name": "Dialysis", "place": place("D")}],
    "needs": ["wheelchair"],
    "boarding_s": 240,
    "attendants": 1,
    "eligible_until": "2030-05-20",
    "concession": True,
    "funder": "County",
    "driver_note": "Side door",
    "staff_note": "Daughter pays",
}


def test_a_booking_takes_the_profile_and_erasure_leaves_none_of_it(city):
    staff = city.operator
    zoe = staff.send("riders", PROFILE, 201)
    assert zoe.items() >= PROFILE.items()
    for twin in ({"name": "marchand, zoe"}, {"name": "Mme M", "phone": "0612345678"}):
        assert zoe["id"] in [
            each["id"] for each in staff.send("riders", twin, 201)["likely_duplicates"]
        ]
    assert staff.send("riders", {"name": "Zoe Martin"}, 201)["likely_duplicates"] == []
    assert [each["id"] for each in staff.read("riders", q="zoe 5678")["results"]] == [zoe["id"]]

    wish = body("A", "D", "10:00", rider=zoe["account"], needs=["pets"], note="Has a cold")
    ride = staff.send("rides", wish, 202)
    taken = [
        ride[name] for name in ("needs", "seats", "attendants", "stop_s", "funder", "concession")
    ]
    assert taken == [["pets", "wheelchair"], 2, 1, 240, "County", True]
    later = wish | {"depart_after": iso("200:00")}
    assert staff.send("rides", later, 422)["code"] == "not_eligible"
    standing = staff.send(
        "standing-rides", later | {"rrule": "FREQ=DAILY;COUNT=1", "override": True}, 201
    )
    city.wait_until("8:01")
    city.wait_until("8:02")

    def stored():
        everything = export_person(User.objects.get(rider=zoe["id"]))
        return json.dumps([everything, *Alert.objects.values()], default=str, ensure_ascii=False)

    secrets = (
        "Zoë",
        "Dialysis",
        "Side door",
        "Daughter",
        "cold",
        "2030-05-20",
        "FREQ",
        "wheelchair",
    )
    assert all(each in stored() for each in secrets)
    staff.send(f"rides/{ride['id']}/cancel")
    staff.send(f"standing-rides/{standing['id']}/cancel")
    erase_person(User.objects.get(rider=zoe["id"]))
    assert [each for each in secrets if each in stored()] == []


def test_a_rider_keeps_only_their_own_part_of_their_own_profile(city):
    ann, bob = city.person("ann", "rider"), city.person("bob", "rider")
    own = Thing(ann, "riders", ann.user.rider.pk)
    shown = patch(own, home=place("B"), driver_note="Dog")
    assert (shown["home"], "staff_note" in shown) == (place("B"), False)
    patch(own, 403, concession=True)
    patch(Thing(bob, "riders", own.id), 404, name="Bob")
    assert [each["name"] for each in bob.read("riders")["results"]] == ["bob"]
    bob.send("riders", {"name": "Cy"}, 403)
