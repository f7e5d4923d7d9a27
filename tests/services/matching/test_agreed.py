"""A rider's price and boarding code hold, whichever vehicle comes."""

import pytest
from django.core.management import call_command

from tests.support.gtfs import write_feed


def terms(ride):
    return ride["match"]["fare"]["amount"], ride["match"]["boarding_code"]


@pytest.mark.parametrize("mishap", ["end", "breakdown"])
@pytest.mark.parametrize("has_spare", [True, False])
def test_another_taxi_keeps_the_code_and_the_fare(city, mishap, has_spare):
    first, ride = city.shift("A"), city.ride("ann", "B", "E", "8:30")
    booked = terms(ride)
    city.rules(fare_base=900)
    for step in ["spare", mishap] if has_spare else [mishap, "spare"]:
        city.shift("C", "una") if step == "spare" else first.do(step)
        city.work()
    assert (ride["match"]["driver"]["name"], terms(ride)) == ("una", booked)


@pytest.mark.parametrize("was_accepted", [True, False])
def test_a_carpool_fare_holds_in_a_taxi_once_it_was_booked(city, was_accepted):
    city.shift("A")
    offer, ride = city.offer("A", "H", auto_accept=False), city.ride("ann", "B", "E")
    cheap = terms(ride)[0]
    if was_accepted:
        offer.report("accept", ride)
    offer.do("withdraw")
    city.work()
    # The taxi's own is (250 + 1.8 km x 120 + 3 min x 25) less a quarter.
    assert (ride["service"], terms(ride)[0]) == ("taxi", cheap if was_accepted else 406)


@pytest.mark.parametrize("service", ["carpool", "meeting-points", "transit"])
def test_an_option_costs_at_most_what_was_quoted(city, service):
    call_command("import_gtfs", write_feed(city.folder / "f", "1 A 8:05 H 8:40"), area="Testville")
    first = city.offer("A", "H", "8:02")
    option = city.quote("ann", "A", "H", services=[service])["options"][-1]
    first.do("withdraw")
    city.rules(cost_share=0.9, max_cost_share=0.9)
    city.offer("A", "H", "8:02", "eve", cost_per_km=21)
    assert (
        city.quote("bob", "A", "H", services=[service])["options"][-1]["price"] != option["price"]
    )
    ride = city.book("ann", option)
    assert (ride["match"]["fare"], ride["worse_than_quoted"]) == (option["price"], [])
    assert all(leg["price"] in (None, option["price"]) for leg in ride["legs"])


def test_a_lower_price_is_passed_on(city):
    city.shift("A")
    (option,) = city.quote("ann", "B", "E")["options"]
    city.rules(fare_base=50)
    assert terms(city.book("ann", option))[0] == option["price"]["amount"] - 150


def test_a_car_within_a_journey_is_replaced_at_its_price(city):
    call_command("import_gtfs", write_feed(city.folder / "f", "1 A 8:05 H 8:40"), area="Testville")
    first, ride = city.offer("A", "H", "8:02"), city.ride("ann", "A", "H", services=["transit"])
    booked = terms(ride)
    city.offer("A", "H", "8:03", "eve", cost_per_km=60)
    first.do("withdraw")
    city.work()
    assert (ride["match"]["driver"]["name"], terms(ride)) == ("eve", booked)
