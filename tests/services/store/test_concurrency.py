from functools import partial

from dispatch.services.riding import rides
from dispatch.services.store.change import changing
from tests.support.city import body, place
from tests.support.threads import together


def test_one_transaction_decides_between_cancelling_and_boarding(city):
    for number in range(8):
        shift = city.shift("A", driver=f"driver {number}")
        ride = city.ride(f"rider {number}", "A", "C", sharing=False)
        match = ride["match"]
        board = f"/api/v1/matches/{match['id']}/pickup/", {"code": match["boarding_code"]}
        answers = together(
            partial(ride.owner.post, f"/api/v1/{ride.path}/cancel/"),
            partial(shift.owner.post, *board),
        )
        outcome = *(answer.status_code for answer in answers), ride["status"]
        assert outcome in [(200, 409, "cancelled"), (409, 200, "on_board")]
        if ride["status"] == "cancelled":
            shift.do("end")


def test_positions_and_requests_do_not_queue_behind_matching(city):
    shift, rider = city.shift("A"), city.person("ann", "rider")
    with changing(city.area.pk):
        receipt, ride = together(
            partial(shift.owner.send, "positions", place("B")),
            partial(rider.send, "rides", body("B", "C"), 202),
        )
    assert (receipt["accepted"], ride["status"]) == (1, "pending")


def test_a_duplicate_of_a_running_call_gets_409(city, monkeypatch):
    rider, duplicates = city.person("ann", "rider"), []
    send = partial(rider.send, "rides", body("B", "C"), HTTP_IDEMPOTENCY_KEY="k")
    monkeypatch.setattr(
        rides, "await_outcome", lambda *_: duplicates.extend(together(partial(send, 409)))
    )
    send(202)
    assert [each["code"] for each in duplicates] == ["idempotency_key_in_use"]
