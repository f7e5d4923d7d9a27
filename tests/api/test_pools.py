import pytest

from dispatch.models import OptimisationRun
from dispatch.services.jobs.runs import carry_out
from tests.support.city import Thing, body, iso, way


@pytest.fixture
def pool(city):
    form = {"area": city.area.name, "name": "Works", "cutoff_at": iso("8:30")}
    city.person("ann", "rider").send("pools", form, 403)
    return city.operator.send("pools", form, 201)["id"]


@pytest.fixture
def enter(city, pool):
    def enter(name, role, origin, destination, at="9:00", expect=201, **more):
        for each in ("rider", "driver") if role == "shifter" else [role]:
            person = city.person(name, each)
        form = body(origin, destination, at, pool=pool, role=role, **{"max_wait_s": 900, **more})
        answer = person.send("pool-entries", form, expect)
        return Thing(person, "pool-entries", answer["id"]) if expect == 201 else answer

    return enter


def plan_at(city, time):
    city.wait_until(time)
    for run in OptimisationRun.objects.all():
        carry_out(run.pk)


def test_a_pool_is_planned_at_its_cut_off(city, pool, enter):
    # Sam could ride with Dan. But Dan has one seat, and so Sam is better used as a driver.
    dan, sam = enter("dan", "driver", "A", "H"), enter("sam", "shifter", "A", "F")
    ann, bob = enter("ann", "rider", "P", "H"), enter("bob", "rider", "C", "E")
    far = enter("cat", "rider", "H", "A")
    plan_at(city, "8:29")
    assert sam["status"] == "entered"
    plan_at(city, "8:30")
    assert [each["status"] for each in (dan, sam, ann, bob, far)] == [
        *("drives", "drives", "rides", "rides", "unmatched")
    ]
    offer, ride = Thing(dan.owner, "offers", dan["offer"]), Thing(ann.owner, "rides", ann["ride"])
    assert offer.plan() == "A 9:07, B 9:08 +ann, H 9:14 -ann, H 9:14"
    assert way(ride["legs"]) == "foot P 9:00 B 9:08, carpool B 9:08 H 9:14"
    assert 0 < ride["match"]["fare"]["amount"] < 90
    assert city.operator.read(f"pools/{pool}")["planned_at"]
    assert city.operator.read("runs")["results"][0]["after"]["bound"] == 4

    # The driver keeps the quickest path, whoever asks later.
    ride.do("cancel")
    assert city.ride("eve", "P", "Q", "9:08")["status"] == "waiting"
    assert dan.do("withdraw", expect=409)["code"] == "entry_planned"


def test_a_shifter_is_told_to_ride(city, pool, enter):
    enter("dan", "driver", "A", "H", seats=2)
    sam = enter("sam", "shifter", "B", "F", seats=3)
    assert city.run("batch", pool=pool)["status"] == "applied"
    assert (sam["status"], Thing(sam.owner, "rides", sam["ride"])["seats"]) == ("rides", 1)
    assert enter("ann", "rider", "B", "F", expect=409)["code"] == "pool_closed"


def test_a_car_that_lost_somebody_in_review_is_planned_again(city, pool, enter):
    city.schedule("batch", needs_review=True)
    dan = enter("dan", "driver", "A", "H", seats=2)
    ann, bob = (enter(name, "rider", "B", "F") for name in ("ann", "bob"))
    run = city.run("batch", pool=pool)
    ann.do("withdraw")
    run.do("apply", expect=202)
    carry_out(run.id)
    assert (run["changes"][0]["status"], dan["status"]) == ("skipped", "entered")
    city.schedule("batch", needs_review=False)
    plan_at(city, "8:01")
    assert [each["status"] for each in (dan, ann, bob)] == ["drives", "withdrawn", "rides"]


def test_entries_that_are_refused(city, pool, enter):
    assert enter("ann", "rider", "A", "H", "8:05", 422)["code"] == "in_the_past"
    entry = enter("ann", "rider", "A", "H")
    assert enter("ann", "rider", "A", "H", expect=409)["code"] == "already_entered"
    city.person("bob", "rider").read(entry.path, 404)
    entry.owner.send("pool-entries", body("A", "H", "9:00", pool=pool, role="shifter"), 403)
    entry.owner.send("pool-entries", body("A", "H", "9:00", pool=10**30, role="rider"), 400)
