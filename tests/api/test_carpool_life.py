"""A carpool ride from its offer to its end. The map is described in `tests/support/city.py`."""

from dispatch.models import Event, TripBuckets
from tests.support.city import hour, place, spot


def test_from_offer_to_completion(city):
    offer = city.offer("A", "H", at="8:10", vehicle="Red hatchback")
    ride = city.ride("ann", "B", "E", at="8:13")
    # The driver leaves two minutes later, so as not to wait at B.
    assert offer.plan() == "A 8:12, B 8:13 +ann, E 8:16 -ann, H 8:19"
    match = ride["match"]
    assert (ride["status"], match["vehicle"], match["offer"]) == (
        "matched",
        "Red hatchback",
        offer.id,
    )
    # 8:13 + 5 min of waiting + 1.5 x 3 min.
    assert (hour(match["pickup"]["eta"]), hour(match["arrive_by"])) == ("8:13", "8:22:30")
    assert match["pickup"]["street"] == "Main Street"

    city.wait_until("8:12")
    assert offer.do("depart")["status"] == "under_way"
    city.wait_until("8:13")
    offer.report("pickup", ride)
    assert (ride["status"], offer.plan()) == ("on_board", "E 8:16 -ann, H 8:19")
    assert offer.do("complete", expect=409)["code"] == "riders_on_board"
    city.wait_until("8:16")
    offer.report("dropoff", ride)
    assert (ride["status"], ride["match"]["dropoff"]["done"]) == ("completed", True)
    city.wait_until("8:19")
    assert offer.do("complete")["status"] == "completed"

    assert not TripBuckets.objects.exists()
    assert list(Event.objects.order_by("pk").values_list("kind", flat=True))[1:] == [
        *("trip.planned", "request.created", "request.matched", "trip.under_way"),
        *("request.on_board", "request.completed", "trip.completed"),
    ]


def test_the_driver_sees_the_route_line(city):
    offer = city.offer("A", "E", detour=1)
    city.ride("ann", "P", "Q")
    line = [spot({"lat": lat, "lon": lon}) for lon, lat in offer["route"]["coordinates"]]
    assert [name for name in line if name.isalpha()] == list("ABPQDE")


def test_a_request_waits_for_a_new_offer(city):
    ride = city.ride("ann", "B", "E", at="8:30")
    assert (ride["status"], ride["reason"]["code"]) == ("waiting", "no_vehicle")
    city.ride("bob", "E", "B", at="8:30")
    city.offer("H", "G", at="8:29", driver="eve")
    assert ride["status"] == "waiting"
    city.offer("A", "H", at="8:29")
    assert (ride["status"], ride["reason"]) == ("matched", None)


def test_a_request_waits_only_until_its_window_closes(city):
    ride = city.ride("ann", "B", "E", at="8:30")
    # It must arrive by 8:39:30, and the drive takes 3 minutes.
    assert hour(ride["waits_until"]) == "8:36:30"
    city.wait_until("8:36:30")
    assert ride["status"] == "waiting"
    city.wait_until("8:36:31")
    assert (ride["status"], ride["reason"]["code"]) == ("unmatched", "no_vehicle")


def test_a_refusal_names_what_was_in_the_way(city):
    city.offer("A", "H", seats=2, features=["pets"])
    assert city.ride("ann", "B", "E", seats=3)["reason"]["code"] == "no_seats"
    assert city.ride("bob", "B", "E", needs=["wheelchair"])["reason"] == {
        "code": "needs_unmet",
        "message": "The vehicles that could make it in time lack something that the rider needs.",
    }
    assert city.ride("cat", "B", "E", seats=2, needs=["pets"])["status"] == "matched"


def test_a_cancellation_frees_the_seat_for_someone_who_waits(city):
    offer = city.offer("A", "H", at="8:10", seats=1)
    first, second = (
        city.ride("ann", "B", "E", at="8:13", max_wait_s=60),
        city.ride("bob", "C", "F", at="8:12", max_wait_s=60),
    )
    assert second["reason"]["code"] == "no_seats"
    assert first.do("cancel")["status"] == first.do("cancel")["status"] == "cancelled"
    assert offer.plan() == "A 8:10, H 8:17"
    city.work()
    assert offer.plan() == "A 8:10, C 8:12 +bob, F 8:15 -bob, H 8:17"


def test_a_proposal_holds_its_seat_until_it_is_accepted(city):
    offer = city.offer("A", "H", at="8:30", seats=1, auto_accept=False)
    ride = city.ride("ann", "B", "E", at="8:30")
    assert (ride["status"], hour(ride["match"]["expires_at"])) == ("proposed", "8:05")
    assert city.ride("bob", "B", "E", at="8:30")["reason"]["code"] == "no_seats"
    assert offer.report("pickup", ride, expect=409)["code"] == "match_proposed"
    offer.report("accept", ride)
    city.wait_until("8:10")
    assert ride["status"] == "matched"


def test_a_declined_rider_is_matched_with_someone_else(city):
    picky = city.offer("A", "H", at="8:30", auto_accept=False)
    ride = city.ride("ann", "B", "E", at="8:31")
    picky.report("decline", ride)
    city.work()
    assert (ride["status"], ride["reason"]["code"]) == ("waiting", "declined")
    other = city.offer("A", "H", at="8:32", driver="eve")
    assert ride["match"]["offer"] == other.id


def test_a_proposal_expires(city):
    asleep = city.offer("A", "H", at="8:30", auto_accept=False)
    other = city.offer("A", "H", at="8:32", driver="eve")
    ride = city.ride("ann", "B", "E", at="8:31")
    assert ride["match"]["offer"] == asleep.id
    city.wait_until("8:05:01")
    assert ride["match"]["offer"] == other.id
    assert asleep.report("accept", ride, expect=409)["code"] == "match_expired"


def test_the_riders_of_a_withdrawn_offer_are_matched_again(city):
    first = city.offer("A", "H", at="8:30")
    second = city.offer("A", "H", at="8:32", driver="eve", seats=1)
    rides = [city.ride(name, "B", "E", at="8:31") for name in ("ann", "bob")]
    assert first.do("withdraw")["status"] == "withdrawn"
    city.work()
    assert [ride["status"] for ride in rides] == ["matched", "waiting"]
    assert second.plan() == "A 8:32, B 8:33 +ann, E 8:36 -ann, H 8:39"
    assert TripBuckets.objects.count() == 1


def test_under_way_only_the_rest_of_the_route_can_change(city):
    offer = city.offer("A", "H", detour=0, max_wait_s=0)
    offer.do("depart")
    city.wait_until("8:02:30")
    assert city.ride("ann", "B", "E")["status"] == "waiting"
    city.ride("bob", "E", "G")
    assert offer.plan() == "E 8:04 +bob, G 8:06 -bob, H 8:07"


def test_a_rider_who_gives_only_an_arrival_time(city):
    city.offer("A", "H", at="8:20")
    later = city.offer("A", "H", at="8:40", driver="eve")
    city.offer("A", "H", at="8:50", driver="fay")
    assert (
        city.ride("ann", "B", "E", arrive_by="2030-05-14T10:45:00+02:00")["match"]["offer"]
        == later.id
    )


def test_nobody_is_matched_with_their_own_offer(city):
    city.rules(refuses_clashes=False)
    city.offer("A", "H", driver="ann")
    assert city.ride("ann", "B", "E")["status"] == "waiting"


def test_an_offer_that_nobody_used_leaves_the_buckets(city):
    offer = city.offer("A", "H")
    city.wait_until("8:16")
    assert (offer["status"], TripBuckets.objects.count()) == ("expired", 0)


def test_a_trip_whose_driver_stops_reporting_is_closed(city):
    offer = city.offer("A", "H")
    ride = city.ride("ann", "A", "E")
    offer.report("pickup", ride)
    city.wait_until("8:30")
    assert ride["status"] == "on_board"
    city.wait_until("9:20")
    assert (offer["status"], ride["status"], city.alerts()) == (
        "completed",
        "completed",
        ["silent"],
    )


def test_an_area_may_promise_a_tighter_window(city):
    city.rules(promise_window_s=30)
    city.offer("A", "H", at="8:10")
    assert hour(city.ride("ann", "B", "E", at="8:11")["match"]["arrive_by"]) == "8:14:30"
    assert city.ride("bob", "B", "E", at="8:12", max_wait_s=0)["status"] == "waiting"


def test_the_area_is_found_from_the_place(city):
    city.import_map(
        city.folder.joinpath("map.osm").read_text().replace('lat="47.', 'lat="48.'), "North"
    )
    north = [{**place(name), "lat": place(name)["lat"] + 1} for name in "BE"]
    rider = city.person("ann", "rider")
    assert (
        rider.send("rides", {"origin": north[0], "destination": north[1]}, 202)["area"] == "North"
    )
    assert city.ride("bob", "B", "E")["area"] == "Testville"
