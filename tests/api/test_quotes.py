import pytest
from django.core.management import call_command

from dispatch.models import Event, Match
from dispatch.services.matching.quotes import answer_quote
from tests.support.city import body, way
from tests.support.gtfs import write_feed


def by_kind(quote, part="options"):
    return {each["kind"]: each for each in quote[part]}


def test_every_service_answers_side_by_side(city):
    feed = write_feed(city.folder / "feed", "1 A 8:05 H 8:30")
    call_command("import_gtfs", feed, area=city.area.name)
    city.offer("A", "H", "8:02")
    city.shift("B")
    events = Event.objects.count()
    options = by_kind(city.quote("ann", "A", "H"))
    assert list(options) == ["carpool", "taxi", "meeting-points", "transit", "transit-carpool"]
    assert way(options["carpool"]["legs"]) == "carpool A 8:02 H 8:09"
    assert way(options["taxi"]["legs"]) == "taxi A 8:01 H 8:08"
    assert "1 A 8:05 H 8:30" in way(options["transit"]["legs"])
    assert "carpool A 8:02 H 8:09" in way(options["transit-carpool"]["legs"])
    assert [kind for kind, option in options.items() if not option["price"]] == ["transit"]
    assert all(leg["route"]["coordinates"] for each in options.values() for leg in each["legs"])
    assert (Event.objects.count(), Match.objects.count()) == (events, 0)

    for kind, option in options.items():
        ride = city.book("ann", option)
        assert (ride["service"], ride["worse_than_quoted"]) == (option["service"], [])
        assert bool(ride["match"]) == (kind != "transit")
        ride.do("cancel")


def test_a_service_that_cannot_help_says_why(city):
    quote = city.quote("ann", "A", "H")
    assert (quote["status"], quote["options"]) == ("ready", [])
    assert {kind: each["code"] for kind, each in by_kind(quote, "unavailable").items()} == {
        **dict.fromkeys(["carpool", "taxi", "meeting-points"], "no_vehicle"),
        **dict.fromkeys(["transit", "transit-carpool"], "no_timetable"),
    }


def test_a_booking_says_how_it_is_worse_than_its_quote(city):
    first = city.offer("A", "H", "8:00", seats=1)
    city.offer("A", "H", "8:04", driver="eve")
    option = by_kind(city.quote("ann", "A", "H"))["carpool"]
    first.do("withdraw")
    ride = city.book("ann", option)
    assert (ride["status"], ride["worse_than_quoted"]) == ("matched", ["arrival"])


@pytest.mark.parametrize("case", ["another's", "expired", "made up", "elsewhere"])
def test_an_option_that_cannot_be_booked(city, case):
    city.offer("A", "H", "8:30")
    form = {"option": city.quote("ann", "A", "H", "8:30")["options"][0]["id"]}
    form |= {"made up": {"option": "x"}, "elsewhere": body("A", "G")}.get(case, {})
    if case == "expired":
        city.now = city.now.replace(minute=16)
    rider = city.person("bob" if case == "another's" else "ann", "rider")
    problem = rider.send("rides", form, 400)
    assert ("destination" if case == "elsewhere" else "option") in str(problem["errors"])


def test_a_quote_is_answered_once_and_only_to_its_owner(city):
    quote = city.quote("ann", "A", "H")
    city.offer("A", "H")
    answer_quote(quote["id"])
    assert city.person("ann", "rider").read(f"quotes/{quote['id']}") == quote
    city.person("bob", "rider").read(f"quotes/{quote['id']}", 404)
