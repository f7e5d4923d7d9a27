"""P is 600 m from B: 8 minutes on foot, or 60 s by car. A km costs 20 and a minute 3."""

import pytest

from tests.support.city import body, city_xml, iso, place, way

MEET = {"services": ["meeting-points"], "max_wait_s": 900}


@pytest.fixture
def offer(city):
    """It can afford no detour."""
    return city.offer("A", "H", "8:10", detour=0, max_wait_s=0)


def test_a_rider_walks_to_the_drivers_road(city, offer):
    assert city.ride("ann", "P", "G", "8:00", services=["carpool"])["status"] == "waiting"
    ride = city.ride("bob", "P", "G", "8:00", **MEET)
    assert ride["service"] == "meeting-points"
    assert way(ride["legs"]) == "foot P 8:03 B 8:11, carpool B 8:11 G 8:16"
    assert offer.plan() == "A 8:10, B 8:11 +bob, G 8:16 -bob, H 8:17"
    # Alone, 3.6 km in 6 minutes cost 90. The ride costs the driver 75, and the price is half of it.
    assert (ride["match"]["fare"]["amount"], ride["match"]["saving"]["amount"]) == (37, 53)
    assert offer["stops"][1]["match"]["fare"]["amount"] == 37
    assert len(ride["legs"][0]["route"]["coordinates"]) > 2


def test_the_rider_limits_the_walk_or_cycles(city, offer):
    assert city.ride("ann", "P", "G", "8:00", max_walk_m=500, **MEET)["status"] == "waiting"
    # 600 m at 15 km/h take 144 s.
    ride = city.ride("bob", "P", "G", "8:05", access="bicycle", **MEET)
    assert way(ride["legs"]).startswith("bicycle P 8:08:36 B 8:11")


def test_nobody_is_matched_below_their_least_saving(city, offer):
    ride = city.ride("ann", "P", "G", "8:00", access_cost_per_minute=5, min_saving=0.6, **MEET)
    # The walk costs 40 of the 90, so 54 cannot be saved even on a free ride.
    assert ride["status"] == "waiting"


def test_named_stops_restrict_the_choice(city, offer):
    for name in "BF":
        point = {"area": city.area.name, "name": f"Shelter {name}", "place": place(name)}
        city.operator.send("meeting-points", point, 201)
    legs = city.ride("ann", "P", "G", "8:00", **{**MEET, "max_wait_s": 1500})["legs"]
    assert way(legs) == "foot P 8:03 B 8:11, carpool B 8:11 F 8:15, foot F 8:15 G 8:23"
    assert legs[1]["from"]["name"] == "Shelter B"
    city.person("ann", "rider").read("meeting-points", 403)


def test_a_booked_match_is_an_ordinary_trip(city, offer):
    first = city.ride("ann", "P", "G", "8:00", **MEET)
    agreed = first["match"]
    second = city.ride("bob", "C", "H", "8:10")
    city.import_map(city_xml())
    assert offer.plan() == "A 8:10, B 8:11 +ann, C 8:12 +bob, G 8:16 -ann, H 8:17 -bob, H 8:17"
    assert first["match"] == agreed
    first.do("cancel")
    assert offer.plan() == "A 8:10, C 8:12 +bob, H 8:17 -bob, H 8:17"
    assert second["status"] == "matched"


def test_riders_together_never_pay_more_than_the_journey_costs(city, offer):
    fares = [city.ride(name, "A", "H", "8:10")["match"]["fare"]["amount"] for name in "abc"]
    # 4.2 km in 7 minutes cost 105.
    assert fares == [52, 52, 1]


def test_a_door_to_door_ride_without_a_saving_pays_a_capped_share(city):
    city.offer("A", "H", "8:00", detour=1)
    # The bypass adds 120 s and 1.2 km, which cost 30. So does the ride: no price suits ann.
    ride = city.ride("ann", "P", "Q", "8:00", min_saving=0.5)
    assert ride["match"]["fare"]["amount"] == 15


def test_a_taxi_rider_walks_where_that_saves_driving(city):
    city.rules(taxi_walk_m=700, max_wait_s=900, silent_after_s=None)
    city.shift("B")
    at_door = city.quote("ann", "P", "G", services=["taxi"])["options"][0]
    assert way(at_door["legs"]) == "taxi P 8:01 G 8:07"
    ride = city.ride("ann", "P", "G", services=["taxi"], max_walk_m=650)
    assert [leg["mode"] for leg in ride["legs"]][:2] == ["foot", "taxi"]
    assert ride["match"]["fare"] == at_door["price"]


@pytest.mark.parametrize(
    ("given", "field"),
    [
        ({"depart_before": iso("7:59")}, "depart_before"),
        ({"min_saving": 1.5}, "min_saving"),
        ({"min_saving": -0.1}, "min_saving"),
        ({"access": "horse"}, "access"),
    ],
)
def test_bad_input_names_the_field(city, given, field):
    for path in ("quotes", "rides"):
        problem = city.person("ann", "rider").send(path, body("P", "G", "8:00", **given), 400)
        assert field in str(problem["errors"])


def test_a_mode_that_the_map_lacks(city):
    city.import_map(city_xml().replace('<tag k="name"', '<tag k="bicycle" v="no"/><tag k="name"'))
    problem = city.person("ann", "rider").send("quotes", body("P", "G", access="bicycle"), 400)
    assert "access" in str(problem["errors"])
    assert "no ways for the mode bicycle" in problem["detail"]
