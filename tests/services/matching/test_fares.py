from dispatch.models import Match
from dispatch.services.riding.rides import request_ride
from dispatch.services.roads.definition import set_links, set_rules
from routing.graph.geometry import Place
from tests.support.city import place
from tests.support.zones import divide


def test_each_kind_of_fare_with_concessions_and_attendants(city):
    def fare(origin="B", destination="E", concession=False, **party):
        rider = city.person(f"rider {Match.objects.count()}", "rider").user.rider
        rider.concession = concession
        ride = request_ride(rider, Place(**place(origin)), Place(**place(destination)), **party)
        city.work()
        return ride.matches.values_list("fare", "discount").get()

    city.shift("A", taxi={"seats": 30})
    # 250 + 1.8 km at 120 + 3 minutes at 25, less a quarter for sharing, is for the whole party.
    assert [fare(seats=3), fare(concession=True)] == [(406, 0), (203, 203)]
    set_rules(city.area, fare_kind="flat", fare_base=300)
    # The rider pays half, a companion in full, and the attendant nothing.
    assert [fare(), fare(seats=3, attendants=1, concession=True)] == [(300, 0), (450, 150)]
    set_rules(city.area, fare_kind="zone", attendants_ride_free=False)
    divide(city.area)
    set_links(city.area, {("West", "East"): {"fare": 500}})
    assert [fare(seats=2, attendants=1), fare("B", "C")] == [(1000, 0), (300, 0)]


def test_a_driver_records_what_was_collected(city):
    shift, ride = city.shift("B"), city.ride("ann", "B", "E")
    path = f"matches/{ride['match']['id']}/collect"
    assert shift.owner.send(path, {"amount": 100}, 409)["code"] == "not_on_board"
    assert shift.report("pickup", ride)["collected"] is None
    shift.owner.send(path, {"amount": -1}, 400)
    ride.owner.send(path, {"amount": 406}, 404)
    assert [shift.owner.send(path, {"amount": 100})["collected"] for _ in range(2)] == [
        {"amount": 100, "currency": "USD"}
    ] * 2
