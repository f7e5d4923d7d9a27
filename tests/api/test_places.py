import pytest
from django.core.management import call_command

from dispatch.services.roads.places import locate
from dispatch.services.upkeep.upgrades import upgrade_stored
from riders.models import RideRequest
from routing.errors import InputError
from routing.models import Atlas
from tests.support.city import Thing, city_xml
from tests.support.gtfs import write_feed
from tests.support.osm import at
from tests.support.village import metres, village_xml

NOTE = "Ring at the blue door"


@pytest.fixture
def village(city):
    city.import_map(village_xml())
    city.area.refresh_from_db()
    return city


def found(city, text, **query):
    return city.person("ann", "rider").read("places", q=text, **query)["results"]


def first(city, text, **query):
    best = found(city, text, **query)[0]
    return best["name"], metres(best["place"].values())


def add_centre(city, expect=201, **more):
    places = {"place": at(1000, 200)._asdict(), "entrance": at(1000, 10)._asdict(), **more}
    centre = {"area": city.area.name, "name": "Day Centre", "note": NOTE, **places}
    return city.operator.send("own-places", centre, expect)


def book(city, origin, destination):
    ends = {"origin": found(city, origin), "destination": found(city, destination)}
    ann = city.person("ann", "rider")
    ride = ann.send("rides", {end: each[0]["place"] for end, each in ends.items()}, 202)
    city.work()
    return Thing(ann, "rides", ride["id"])


def test_a_rider_searches_one_area_or_all(village):
    village.import_map(city_xml(), "Other")
    best = found(village, "mill ln 12", area="Testville")[0]
    assert metres(best.pop("place").values()) == (100, 15)
    assert best == {
        "name": "12 Mill Lane",
        "detail": "Lowton",
        "kind": "address",
        "area": "Testville",
    }
    assert [each["area"] for each in found(village, "bypass")] == ["Other"]
    assert found(village, "bypass", area="Testville") == found(village, "") == []
    assert first(village, "7 mill lane", near="{},{}".format(*at(0, 4000)))[1] == (700, 5015)
    assert first(village, "{},{}".format(*at(105, 0))) == ("12 Mill Lane", (105, 0))
    for bad in ({"area": "Nowhere"}, {"near": "here"}, {"limit": 0}):
        problem = village.operator.read("places", 400, q="mill", **bad)
        assert next(iter(bad)) in str(problem["errors"])


def test_the_timetables_stops_are_found(city):
    assert found(city, "stop h") == []
    call_command("import_gtfs", write_feed(city.folder / "f", "1 A 8:05 H 8:30"), area="Testville")
    assert ("stop", (4200, 0)) in [
        (each["kind"], metres(each["place"].values())) for each in found(city, "stop h")
    ]


def test_rides_and_stops_have_names_and_only_the_driver_gets_the_note(village):
    add_centre(village)
    shift = village.shift("A")
    ride = book(village, "12 Mill Lane", "day cen")
    names = ["12 Mill Lane", "Day Centre"]
    assert [ride["origin_name"], ride["destination_name"]] == names
    assert [ride["match"][each]["name"] for each in ("pickup", "dropoff")] == names
    stops = [(each["name"], each["place_note"]) for each in shift["stops"] if each["match"]]
    assert stops == [("12 Mill Lane", ""), ("Day Centre", NOTE)]
    assert NOTE not in str([ride.owner.read(ride.path), found(village, "Day Centre")])
    ride.owner.read("own-places", 403)


def test_staffs_places_lead_to_their_entrance_and_outlast_the_map(village):
    number = add_centre(village)["id"]
    village.import_map(city_xml())
    assert found(village, "12 Mill Lane") == []
    assert first(village, "Day Centre") == ("Day Centre", (1000, 10))
    assert village.operator.delete(f"/api/v1/own-places/{number}/").status_code == 204
    assert found(village, "Day Centre") == []
    far = add_centre(village, 422, entrance=at(0, 9000)._asdict())
    assert far["detail"].startswith("The entrance is")


def test_staff_settle_an_ambiguous_address_with_a_place_of_their_own(village):
    with pytest.raises(InputError, match=r"Lowton .* Upton"):
        locate(village.area, "7 Mill Lane")
    add_centre(village, name="7 Mill Lane")
    assert metres(locate(village.area, "7 mill ln")) == (1000, 10)


def test_an_erased_ride_names_no_strangers_door(village):
    ride = book(village, "12 Mill Lane", "St Mary's Clinic")
    ride.do("cancel")
    assert ride.owner.delete("/api/v1/me/data/").status_code == 204
    assert metres(RideRequest.objects.get().origin) == (0, 0)  # Which is on Mill Lane.
    assert village.operator.read(ride.path)["origin_name"] == ""


@pytest.mark.parametrize(
    "catch_up", [lambda city: city.wait_until("8:01"), lambda _: upgrade_stored()]
)
def test_places_that_are_missing_are_read_from_the_stored_map(village, catch_up):
    Atlas.objects.all().delete()
    assert found(village, "12 Mill Lane") == []
    catch_up(village)
    assert first(village, "12 Mill Lane") == ("12 Mill Lane", (100, 15))
