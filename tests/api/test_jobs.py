from contextlib import suppress
from datetime import timedelta

import pytest
from django.core.management import call_command

from dispatch.models import OptimisationRun
from dispatch.services.jobs.rerouting import Rerouter
from dispatch.services.jobs.runs import carry_out
from dispatch.services.upkeep.sweeping import prune
from tests.support.city import spot

PRIVATE = {"sharing": False, "services": ["taxi"], "detour": 0}


@pytest.fixture
def crossed(city):
    """The taxi at C is nearest to D, which sends the one at F to B. A swap saves two minutes."""
    city.rules(imminent_s=30, silent_after_s=None)
    shifts = city.shift("C"), city.shift("F", "uma")
    rides = (
        city.ride("ann", "D", "E", max_wait_s=180, **PRIVATE),
        city.ride("bob", "B", "A", max_wait_s=245, **PRIVATE),
    )
    assert shifts[1].plan() == "B 8:04 +bob, A 8:05 -bob"
    return shifts, rides


def test_riders_swap_taxis_and_keep_their_promises(city, crossed):
    (tom, uma), (ann, _) = crossed
    before, revision = ann["match"], tom["revision"]
    run = city.run("reoptimise")
    assert (run["status"], run["before"]["driving_min"], run["after"]["driving_min"]) == (
        "applied",
        7,
        5,
    )
    assert (tom.plan(), uma.plan()) == ("B 8:01 +bob, A 8:02 -bob", "D 8:02 +ann, E 8:03 -ann")
    assert ann["match"]["shift"] == uma.id
    for kept in ("fare", "boarding_code", "pickup_by", "arrive_by"):
        assert ann["match"][kept] == before[kept]
    assert "match.moved" in [
        each["kind"] for each in tom.owner.read(tom.path, since=revision)["changes"]
    ]
    tom.report("pickup", ann, expect=409)
    assert city.run("reoptimise")["changes"] == []


@pytest.mark.parametrize("rule", [{"imminent_s": 90}, {"min_gain_s": 61}])
def test_imminent_pickups_and_small_gains_are_left_alone(city, crossed, rule):
    city.rules(**rule)
    assert city.run("reoptimise")["changes"] == []


def test_a_waiting_request_is_fitted_in(city):
    city.rules(imminent_s=0)
    city.shift("C"), city.shift("F", "uma")
    city.ride("ann", "D", "E", max_wait_s=180, **PRIVATE)
    bob = city.ride("bob", "B", "A", max_wait_s=90, **PRIVATE)
    assert bob["status"] == "waiting"
    run = city.run("reoptimise")
    assert (run["before"]["waiting"], run["after"]["waiting"]) == (1, 0)
    assert (bob["status"], bob["service"], len(bob["match"]["boarding_code"])) == (
        "matched",
        "taxi",
        4,
    )


@pytest.mark.parametrize("is_confirmed", [False, True])
def test_a_carpool_rider_is_moved_only_while_unconfirmed(city, is_confirmed):
    first = city.offer("A", "H", "8:30", auto_accept=False)
    ride = city.ride("ann", "P", "Q", "8:30")
    fare = ride["match"]["fare"]["amount"]
    second = city.offer("P", "Q", "8:32", driver="eve")
    if is_confirmed:
        first.report("accept", ride)
    city.run("reoptimise")
    assert ride["match"]["offer"] == (first.id if is_confirmed else second.id)
    assert (ride["status"], ride["match"]["fare"]["amount"] <= fare) == ("matched", True)


def test_a_run_is_held_for_review(city, crossed):
    (tom, _), _ = crossed
    city.schedule("reoptimise", needs_review=True)
    plan, discarded = tom.plan(), city.run("reoptimise")
    assert discarded.do("discard")["status"] == "discarded"
    assert discarded.do("apply", expect=409)["code"] == "not_in_review"
    replaced, run = city.run("reoptimise"), city.run("reoptimise")
    assert (replaced["status"], run["status"], tom.plan()) == ("discarded", "in_review", plan)
    run.do("apply", expect=202)
    carry_out(run.id)
    carry_out(run.id)
    assert [each["status"] for each in run["changes"]] == ["applied"]
    assert tom.plan() != plan


@pytest.mark.parametrize("event", ["cancellation", "time"])
def test_a_group_is_skipped_whole_if_one_of_its_trips_has_moved_on(city, crossed, event):
    (tom, uma), (ann, bob) = crossed
    city.schedule("reoptimise", needs_review=True)
    run = city.run("reoptimise")
    if event == "time":
        city.now += timedelta(seconds=45)
    else:
        bob.do("cancel")
    plans = tom.plan(), uma.plan()
    run.do("apply", expect=202)
    carry_out(run.id)
    (change,) = run["changes"]
    assert (change["status"], (tom.plan(), uma.plan())) == ("skipped", plans)
    assert ("moved on" in change["reason"]) == (event == "cancellation")
    assert ann["match"]["shift"] == tom.id


@pytest.mark.parametrize("fault", ["killed", "timed out", "crashed"])
def test_a_run_that_fails_leaves_the_plan_as_it_was(city, crossed, monkeypatch, fault):
    (tom, _), _ = crossed
    plan, propose = tom.plan(), Rerouter.propose

    def broken(self):
        proposal = propose(self)
        if fault != "timed out":
            raise SystemExit if fault == "killed" else ZeroDivisionError
        OptimisationRun.objects.update(started_at=city.now - timedelta(hours=1))
        city.wait_until("8:00")
        return proposal

    monkeypatch.setattr(Rerouter, "propose", broken)
    with suppress(SystemExit):
        city.run("reoptimise")
    run = OptimisationRun.objects.filter(job="reoptimise").earliest("pk")
    carry_out(run.pk)
    run.refresh_from_db()
    assert (run.status, tom.plan(), city.alerts()) == ("failed", plan, ["fault"])


def test_jobs_start_on_the_areas_schedule(city):
    def started():
        for run in OptimisationRun.objects.all():
            carry_out(run.pk)
        return sorted(each["job"] for each in city.operator.read("runs")["results"])

    city.rules(silent_after_s=None)
    city.wait_until("8:00")
    assert started() == []  # There is no taxi.
    city.shift("A")
    city.schedule("rebalance", every_s=None)
    city.schedule("reoptimise", every_s=120)
    for time, count in [("8:01", 0), ("8:02", 1), ("8:03", 1), ("8:04", 2)]:
        city.wait_until(time)
        assert started() == ["reoptimise"] * count
    city.now += timedelta(days=2)
    prune()
    assert started() == []


def test_only_operators_start_runs_and_one_at_a_time(city):
    form = {"area": city.area.name, "job": "rebalance"}
    city.person("dan", "driver").send("runs", form, 403)
    city.operator.send("runs", form, 202)
    assert city.operator.send("runs", form, 409)["code"] == "run_busy"
    assert "pool" in city.operator.send("runs", {**form, "job": "batch"}, 400)["detail"]


def test_an_idle_taxi_gets_a_suggestion_that_a_booking_overrides(city):
    shift = city.shift("A")
    for name in ("ann", "bob", "cat"):
        assert city.ride(name, "H", "G")["status"] == "waiting"
    run = city.run("rebalance")
    assert run["after"]["demand_covered_pct"] > run["before"]["demand_covered_pct"]
    assert (spot(shift["suggestion"]["place"]), shift.plan()) == ("H", "")
    city.ride("dee", "B", "C")
    assert (shift["suggestion"], shift.plan()) == (None, "B 8:01 +dee, C 8:02 -dee")


@pytest.mark.parametrize(("days_later", "goal"), [(1, "H"), (4, None)])
def test_taxis_learn_from_the_area_s_rides_on_like_days(city, days_later, goal):
    city.now += timedelta(minutes=10)
    for name in ("ann", "bob", "cat"):
        city.ride(name, "H", "G", work=False)
    city.now += timedelta(days=days_later, minutes=-10)  # From Tuesday to Wednesday, or Saturday.
    shift = city.shift("A")
    city.run("rebalance")
    assert (shift["suggestion"] and spot(shift["suggestion"]["place"])) == goal


def test_a_shortage_reaches_matching_unless_the_area_does_not_ration(city):
    city.rules(max_wait_s=30, rations_rides=True, refuses_clashes=False)
    city.shift("A")
    city.ride("ann", "A", "B")
    for number in range(40):
        city.ride("bob", "C", "D" if number % 4 else "F", work=False)
    city.work()
    assert "Taxis are short" in city.run("rebalance")["changes"][0]["summary"]
    assert city.ride("cat", "B", "H", max_wait_s=120)["reason"]["code"] == "fleet_busy"
    city.rules(rations_rides=False)
    assert city.ride("dee", "B", "H", max_wait_s=120)["status"] == "matched"


def test_the_command_runs_every_job(city, crossed, capsys):
    call_command("optimise", area=city.area.name)
    output = capsys.readouterr().out
    assert "(reoptimise): applied" in output
    assert "driving_min: 7.0 -> 5.0" in output
    assert "(rebalance): applied" in output
