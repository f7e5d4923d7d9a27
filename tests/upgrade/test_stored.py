"""The first release's backup is restored and upgraded, with the tasks that it left in the broker.

`keep_release.py` tells the town's story. The tests that change the town come last.
"""

import json
import lzma
from datetime import datetime

import pytest
from standardwebhooks import Webhook as Signer

from config.embedded import postgres, valkey
from config.processes import wait_until
from routing.rules.subjects import SUBJECTS
from tests.upgrade.breaks import answer_breaks
from tests.upgrade.town import KEPT, Town, kept, redis_at, webhook_receiver

FACTS = kept("facts")
TOKENS, UNDONE = FACTS["tokens"], FACTS["undone"]
OPERATOR = TOKENS["olga"]
# An upgrade may write a plan again, and its drivers are then told to read it.
_MAY_CHANGE = ("revision",)
# This place is beside a one-way street, to which a car now goes round the block. The first release
# went to the junction 27 m away, so the time to that is what must stay.
_BY_ONE_WAY = FACTS["drives"][0]["destination"]
_ITS_JUNCTION = {"lat": 45.0034181, "lon": -30.0002275}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("upgrade")
    town = Town(folder, datetime.fromisoformat(FACTS["now"]))
    (folder / "backup.tar").write_bytes(lzma.decompress((KEPT / "backup.tar.xz").read_bytes()))
    broker, town.environment["CELERY_BROKER_URL"] = valkey.Valkey(town.home), valkey.url(town.home)
    database = postgres.Postgres(town.home)
    with webhook_receiver() as (address, town.webhook_calls):
        try:
            broker.start()
            town.command("restore", "backup.tar")
            database.use()
            with town.database() as stored:  # Its tables are still the first release's.
                stored.execute("UPDATE dispatch_webhook SET url = %s", [address])
            leave_tasks(valkey.url(town.home))
            town.start("up")
            wait_until(lambda: not still_undone(town), 120)
            yield town
        finally:
            town.stop(), broker.stop(), database.release()


def leave_tasks(url):
    for name, task in kept("tasks").items():
        if not name.endswith("animate_demo"):  # It would make up more riders.
            task["message"]["headers"]["expires"] = None  # That is by the real clock.
            redis_at(url).lpush(task["queue"], json.dumps(task["message"]))


def still_undone(town):
    wanted = {"rides": "matched", "quotes": "ready", "runs": "applied"}
    found = {name: town.get(f"{name}/{UNDONE[name]}", OPERATOR)["status"] for name in wanted}
    undone = [f"{name}/{UNDONE[name]} is {it}" for name, it in found.items() if it != wanted[name]]
    if "Uploaded" not in [taxi["name"] for taxi in town.get("taxis", OPERATOR)["results"]]:
        undone.append("the uploaded table of taxis is not imported")
    return undone


def require_none(breaks, what):
    if breaks := list(breaks):
        pytest.fail("\n  ".join([f"{what}: {len(breaks)}", *breaks[:40]]), pytrace=False)


def drive_breaks(town, drives):
    for drive in drives:
        journey = {name: drive[name] for name in ("origin", "destination", "depart_after")}
        if journey["destination"] == _BY_ONE_WAY:
            journey["destination"] = _ITS_JUNCTION
        # A place now goes to a node of its own street, where it went to the nearest of any.
        if abs((seconds := town.drive_s(journey, TOKENS["eve"])) - drive["seconds"]) > 4:
            yield f"took {drive['seconds']} s, and takes {seconds} s: {journey}"


def test_the_backup_has_what_it_should():
    answers = kept("answers")
    assert {each["status"] for name, each in answers.items() if " rides/" in name} == {
        *("pending", "waiting", "proposed", "matched", "on_board"),
        *("completed", "cancelled", "no_show", "unmatched"),
    }
    assert "break" in [stop["kind"] for stop in answers["olga shifts/1"]["stops"]]
    assert any(leg["line"] for each in answers.values() for leg in each.get("legs") or ())
    assert FACTS["drives"][0]["seconds"] > FACTS["drives_without_traffic"][0]["seconds"] + 60


def test_the_tasks_that_were_left_are_done(town):
    require_none(still_undone(town), "Work that the first release left undone")
    assert "Traceback" not in town.output()
    assert "unregistered task" not in town.output()


def test_the_api_shows_what_it_showed(town):
    def breaks():
        for name, old in kept("answers").items():
            who, path = name.split()
            if path not in (f"{resource}/{number}" for resource, number in UNDONE.items()):
                status, new = town.call("GET", path, TOKENS[who])
                where = f"GET {path} as {who}: "
                if status == 200:
                    lasting = {key: value for key, value in old.items() if key not in _MAY_CHANGE}
                    yield from answer_breaks(lasting, new, where)
                else:
                    yield f"{where}{status} {new}"

    require_none(breaks(), "Differences from the first release's answers")


def test_the_events_are_the_same(town):
    old = kept("events")
    new = town.get(f"/api/v1/events/?limit={len(old)}", OPERATOR)["results"]
    require_none(answer_breaks(old, new, "events"), "Differences from the first release's events")


def test_the_webhook_goes_on_where_it_was(town):
    hook = FACTS["webhook"]
    owed = [
        each["position"]
        for each in kept("events")
        if each["position"] > hook["position"] and each["type"].startswith("request.")
    ]
    assert wait_until(lambda: len(town.webhook_calls) > len(owed), 30), town.webhook_calls
    calls = list(town.webhook_calls)
    assert [json.loads(body)["position"] for body, _ in calls[: len(owed)]] == owed
    # A receiver may have had the first of these already, and knows it by its id.
    assert calls[0][1]["webhook-id"] == f"msg_{owed[0]}"
    for body, headers in calls:
        signed = Signer(hook["secret"]).sign(headers["webhook-id"], town.now, body.decode())
        assert headers["webhook-signature"] == signed


def test_the_area_stays_on_limits_and_learns_nothing(town):
    with town.database() as stored:
        assert stored.execute("SELECT speeds FROM routing_area").fetchall() == [("limits",)]
    schedules = town.get("schedules", OPERATOR)["results"]
    assert [each["every_s"] for each in schedules if each["job"] == "learn"] == [None]


def test_the_area_gets_no_new_guard_or_limit(town):
    names = [*SUBJECTS["Guards"], "open_shift_s", "max_transit_wait_s"]
    with town.database() as stored:
        ((area,),) = stored.execute("SELECT to_jsonb(area) FROM routing_area area").fetchall()
    assert [name for name in names if area[name] not in (None, False)] == []
    assert area["rations_rides"]


def test_sign_up_is_closed_and_nobody_is_told_of_the_past(town):
    with town.database() as stored:
        assert stored.execute("SELECT sign_up FROM dispatch_operator").fetchall() == [("invited",)]
        assert stored.execute("SELECT told_until > 0 FROM dispatch_operator").fetchone() == (True,)


def test_the_area_has_the_places_of_its_stored_map(town):
    (ride, *_) = town.get("rides", OPERATOR)["results"]
    assert ride["origin_name"]
    found = town.get("/api/v1/places/?q=street", TOKENS["ann"])["results"]
    assert "street" in {each["kind"] for each in found}


def test_the_audit_passes(town):
    assert "Faults: 0." in town.command("audit")


def test_a_call_is_still_answered_once(town):
    keyed = FACTS["keyed"]
    status, answer = town.call(*keyed["call"])
    assert (status in (201, 202), answer.get("id")) == (True, keyed["ride"]), answer


def test_the_traffic_update_still_holds(town):
    require_none(drive_breaks(town, FACTS["drives"]), "Drives that differ, with the bridge closed")


def test_old_tokens_book_and_report(town):
    offer = kept("answers")["olga offers/" + str(FACTS["open_offer"])]
    journey = {name: offer[name] for name in ("origin", "destination", "depart_after")}
    ride = town.outcome(town.post("rides", TOKENS["ann"], journey), TOKENS["ann"])
    assert (ride["status"], ride["match"] and ride["match"]["offer"]) == ("matched", offer["id"])

    (aboard,) = town.get("/api/v1/rides/?status=on_board", TOKENS["ann"])["results"]
    fix = "lat={lat}&lon={lon}".format(**aboard["origin"])
    assert town.get(f"/api/v1/osmand/?id={FACTS['device']}&{fix}", None)["accepted"] == 1
    town.post(f"matches/{aboard['match']['id']}/dropoff", TOKENS["tom"])
    assert town.get(f"rides/{aboard['id']}", TOKENS["ann"])["status"] == "completed"


def test_a_rider_may_still_book_twice_with_any_rules(town):
    journey = {name: FACTS["drives"][0][name] for name in ("origin", "destination")}
    form = journey | {"stop_s": 3600, "cost_per_km": 1000, "services": ["taxi"]}
    for ride in [town.post("rides", TOKENS["bob"], form) for _ in range(2)]:
        assert town.post(f"rides/{ride['id']}/cancel", TOKENS["bob"])["status"] == "cancelled"


def test_the_run_in_review_can_be_applied(town):
    path = f"runs/{FACTS['run_in_review']}"
    town.post(f"{path}/apply", OPERATOR)
    assert wait_until(lambda: town.get(path, OPERATOR)["status"] != "applying", 60)
    run = town.get(path, OPERATOR)
    assert {run["status"], *(change["status"] for change in run["changes"])} == {"applied"}, run


def test_without_its_traffic_the_area_has_its_old_travel_times(town):
    def statuses():
        return {each["status"] for each in town.get("traffic", OPERATOR)["results"]}

    for update in town.get("traffic", OPERATOR)["results"]:
        town.post(f"traffic/{update['id']}/lift", OPERATOR)
    assert wait_until(lambda: statuses() == {"expired"}, 60), statuses()
    require_none(drive_breaks(town, FACTS["drives_without_traffic"]), "Drives that differ")
    assert "Faults: 0." in town.command("audit")
