import pytest

from dispatch.engine.insertion.objectives import OBJECTIVES
from dispatch.engine.matcher import Policy
from dispatch.engine.money.fares import Tariff, fare
from dispatch.engine.plans.replanning import arrived_for, as_of
from dispatch.engine.plans.trip import PICKUP
from routing.graph.units import MINUTE
from tests.support.street import clock, show


def test_the_nearest_idle_taxi_comes(street):
    street.taxi("A")
    near = street.taxi("F")
    assert street.request("E", "G", at="8:10", wait=300) == near
    assert street.plan(near) == "F 8:10, E 8:11 +r1, G 8:13 -r1"


def test_no_taxi_within_the_longest_wait(street):
    taxi = street.taxi("A")
    assert street.request("E", "G", at="8:10", wait=239) == "no_vehicle"
    assert street.request("E", "G", at="8:10", wait=240) == taxi


def test_a_moving_taxi_is_diverted_from_its_next_node(street):
    taxi = street.taxi("A")
    street.request("A", "H", at="8:00", detour=1)
    # At 8:02:10 it has just passed C, so it turns round at D and not at C.
    street.request("X", "G", at="8:02:10", wait=300)
    assert street.plan(taxi) == "D 8:03, X 8:05 +r2, G 8:10 -r2, H 8:11 -r1"


def test_replanning_without_a_change_gives_no_new_eta(street):
    taxi = street.taxi("A")
    street.request("B", "H", at="8:00", wait=300)
    for now, node in [("8:01:01", "C 8:02"), ("8:02", "C 8:02"), ("8:05:59", "G 8:06")]:
        plan = as_of(street.network, street.matcher.trip(taxi), clock(now), keeps_to_plan=True)
        assert show(plan) == f"{node}, H 8:07 -r1"


def test_the_wait_before_a_booking_for_tonight_stays_usable(street):
    taxi = street.taxi("A")
    street.request("G", "H", at="20:00", now="8:00", wait=300)
    assert street.request("B", "C", at="9:00", wait=60) == taxi
    assert street.plan(taxi) == "A 9:00, B 9:01 +r2, C 9:02 -r2, G 20:00 +r1, H 20:01 -r1"


def test_an_arrive_by_ride_is_not_fetched_hours_early(street):
    # 120 s direct, with 60 s of detour and 300 s of wait to spare, counted back from noon.
    taxi = street.taxi("A")
    street.request("B", "D", at=None, now="8:00", by="12:00", wait=300)
    assert street.plan(taxi) == "A 8:00, B 11:52 +r1, D 11:54 -r1"


def test_a_pickup_is_put_off_to_keep_the_time_aboard_short(street):
    taxi = street.taxi("A")
    street.request("C", "E", at="8:10", now="8:00", wait=60)
    street.request("B", "F", at="8:08", now="8:00", wait=300, aboard=240)
    assert street.plan(taxi) == "A 8:00, B 8:09 +r2, C 8:10 +r1, E 8:12 -r1, F 8:13 -r2"


def test_a_later_dropoff_position_fits_where_an_earlier_one_does_not(street):
    taxi = street.taxi("A")
    street.request("A", "D", at="8:00", detour=0)
    street.request("B", "F", at="8:00", wait=60)
    assert street.plan(taxi).endswith("B 8:01 +r2, D 8:03 -r1, F 8:05 -r2")


def test_a_private_ride_is_shared_with_nobody(street):
    street.taxi("A")
    street.request("A", "E", at="8:00", alone=True)
    assert street.request("B", "D", at="8:00", wait=120) == "no_seats"


def test_a_private_ride_joins_nobody(street):
    street.taxi("A")
    street.request("A", "E", at="8:00")
    assert street.request("B", "D", at="8:00", wait=120, alone=True) == "no_seats"


def test_no_ride_overruns_the_shift(street):
    taxi = street.taxi("A", until="8:10")
    assert street.request("A", "E", at="8:06:01") == "too_late"
    assert street.request("A", "E", at="8:06") == taxi


def test_there_is_always_time_to_reach_the_end_place(street):
    taxi = street.taxi("A", until="8:30", end="B")
    assert street.request("A", "E", at="8:23:01") == "too_late"
    street.request("A", "E", at="8:23")
    assert street.plan(taxi) == "A 8:23, A 8:23 +r2, E 8:27 -r2, B 8:30"


def test_a_break_is_taken_on_time_wherever_the_taxi_is(street):
    taxi = street.taxi("A", breaks=[("8:10", "8:30")])
    assert street.request("A", "E", at="8:07", now="8:00", wait=60) == "too_late"
    street.request("A", "D", at="8:07", now="8:00", wait=60)
    street.request("E", "F", at="8:28", now="8:00", wait=300)
    assert (
        street.plan(taxi) == "A 8:00, A 8:07 +r2, D 8:10 -r2, D 8:10 break, E 8:31 +r3, F 8:32 -r3"
    )


def test_a_stop_that_is_being_made_is_locked(street):
    taxi = street.taxi("B")
    street.request("B", "C", at="8:10", now="8:00", wait=600)
    street.change(taxi, arrived_for, 1, PICKUP, clock("8:01"))
    assert street.request("A", "B", at="8:01", wait=120) == "too_late"


@pytest.mark.parametrize(
    ("objective", "winner"),
    [("least-detour", 1), ("earliest-pickup", 2), ("greatest-margin", 3), ("earliest-finish", 3)],
)
def test_each_objective_has_its_own_winner(street, objective, winner):
    # Taxi 1 passes D at 8:03 anyway. Taxi 2 is at D, but must first take its rider to B, and so
    # reaches F at 8:06. Taxi 3 is idle a minute away, and reaches F at 8:03.
    street.taxi("A", has=["pets"])
    street.taxi("D", has=["wheelchair"])
    street.taxi("E")
    street.request("A", "H", at="8:00", needs=["pets"])
    street.request("D", "B", at="8:00", needs=["wheelchair"], detour=0)
    street.policy = Policy(OBJECTIVES.index(objective))
    assert street.request("D", "F", at="8:00", wait=600) == winner


def test_fare():
    # 2.50 + 3 km at 1.20 + 10 min at 0.25 = 8.60, and a quarter off for sharing.
    tariff = Tariff(base=250, per_km=120, per_minute=25, pooling_discount=0.25)
    assert fare(tariff, 10 * MINUTE, 3000, is_shared=False) == 860
    assert fare(tariff, 10 * MINUTE, 3000, is_shared=True) == 645
