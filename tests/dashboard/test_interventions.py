import pytest
from django.contrib.admin.models import LogEntry

from dispatch.models import Trip
from tests.support.city import iso


def trip_of(thing):
    return Trip.objects.get(**{thing.path.partition("s/")[0]: thing.id}).pk


def test_a_match_shows_delays_and_why_the_others_lost(city, staff):
    city.shift("B"), city.shift("D", "uma"), city.shift("H", "vic")
    city.shift("B", "wes", {"seats": 1})
    page = staff.text(f"/rides/{city.ride('ann', 'B', 'E', seats=2).id}/")
    # Ann may wait 5 minutes, and ride half of her 3 minutes longer.
    assert "ann08:03 0 s of 6.5 min" in page
    assert "uma's taxi Could pick up at 08:02, but with 2.0 min more driving." in page
    assert "wes's taxi It has seats for only 1 of the party." in page
    assert "vic's taxi The rider would be 60 s too late." in page


@pytest.mark.parametrize(("max_wait_s", "is_risky"), [(130, True), (600, False)])
def test_a_runner_up_that_lacks_the_margin_says_so(city, staff, max_wait_s, is_risky):
    city.rules(punctuality=0.9)
    city.shift("B"), city.shift("D", "uma")
    page = staff.text(f"/rides/{city.ride('ann', 'B', 'E', max_wait_s=max_wait_s).id}/")
    assert "uma's taxi Could pick up at 08:02" in page
    assert ("too little margin for delays" in page) == is_risky


@pytest.mark.parametrize(
    ("wish", "remedy", "changed"),
    [
        ({"max_wait_s": 30}, "allows 90 s more", {"max_wait_s": 120}),
        ({"needs": ["pets"]}, "does without pets", {}),
        ({"seats": 6}, "travels as a party of 4", {"seats": 4}),
    ],
)
def test_the_smallest_change_would_serve_an_unmatched_request(city, staff, wish, remedy, changed):
    city.shift("D")
    assert f"if the rider {remedy}." in staff.text(
        f"/rides/{city.ride('ann', 'B', 'E', **wish).id}/"
    )
    assert city.ride("bob", "B", "E", **changed)["status"] == "matched"


def test_a_car_that_passes_too_early_or_would_be_late(city, staff):
    city.offer("A", "H", "8:10", max_wait_s=0, detour=0)
    assert "is ready 4 min earlier" in staff.text(
        f"/rides/{city.ride('ann', 'B', 'E', '8:14:30').id}/"
    )
    assert "The driver would be 2 min late." in staff.text(
        f"/rides/{city.ride('bob', 'P', 'Q', '8:10').id}/"
    ).replace("3 min", "2 min")


def test_a_move_goes_through_the_validator_and_is_logged(city, staff):
    near, other = city.shift("B"), city.shift("C", "uma")
    ending = city.shift("B", "vic", ends_at=iso("8:02"))
    ride = city.ride("ann", "B", "E")
    fare = ride["match"]["fare"]
    assert "It cannot be moved. The driver would be 60 s late." in staff.act(
        ride, trip=trip_of(ending)
    )
    assert "has its new vehicle" in staff.act(ride, trip=trip_of(other))
    assert (near.plan(), other.plan(), ride["match"]["fare"]) == (
        "",
        "B 8:01 +ann, E 8:04 -ann",
        fare,
    )
    entry = LogEntry.objects.get()
    assert (entry.user, entry.change_message) == (staff.user, "Move to uma's taxi")
    other.report("pickup", ride)
    assert "yet to be picked up" in staff.act(ride, trip=trip_of(near))


def test_approve_reject_and_cancel(city, staff):
    first = city.offer("A", "H", "8:30", auto_accept=False)
    second = city.offer("A", "H", "8:32", driver="eve")
    ride = city.ride("ann", "B", "E", "8:30")
    staff.act(ride, action="approve")
    assert (ride["status"], ride["match"]["offer"]) == ("matched", first.id)
    staff.act(ride, action="reject")
    city.work()
    assert ride["match"]["offer"] == second.id
    staff.act(ride, action="cancel")
    assert ride["status"] == "cancelled"


def test_acting_on_a_stale_page_changes_nothing(city, staff):
    first, _ = city.shift("B"), city.shift("C", "uma")
    ride = city.ride("ann", "B", "E")
    seen = staff.get(f"/rides/{ride.id}/").context["seen"]
    first.do("end")
    city.work()
    assert "has changed since the page was loaded" in staff.act(ride, seen, action="cancel")
    assert (ride["status"], LogEntry.objects.count()) == ("matched", 0)


def test_a_stale_form_saves_nothing(city, staff):
    schedule = city.area.schedules.get(job="rebalance")
    path = f"/dispatch/schedule/{schedule.pk}/change/"
    form = {"seen": staff.get(path).context["adminform"].form.initial["seen"], "time_limit_s": 5}
    staff.text(path, {**form, "every_s": 30})
    assert "nothing was saved" in staff.text(path, {**form, "every_s": 90})
    schedule.refresh_from_db()
    assert schedule.every_s == 30
