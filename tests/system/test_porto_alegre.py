"""On a real map, through HTTP, the real broker and two real workers."""

import os
import signal
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from itertools import count

import pytest

from config.processes import wait_until
from tests.support.gtfs import write_feed
from tests.support.installation import Installation
from tests.support.shared import shared

MARKET, UNIVERSITY = {"lat": -30.0277, "lon": -51.2287}, {"lat": -30.0577, "lon": -51.1762}
PARK, HOSPITAL = {"lat": -30.0346, "lon": -51.2177}, {"lat": -30.0453, "lon": -51.1946}
_days = count(1)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    source = shared("data/cities/porto-alegre/poa.osm.pbf")
    site = Installation(tmp_path_factory.mktemp("porto-alegre"))
    try:
        site.start("up", "--workers", 2)
        # On limits, what can be matched does not depend on the hour at which the tests run.
        options = "--timezone", "America/Sao_Paulo", "--speeds", "limits"
        site.command("import_network", source, "--area", "poa", *options)
        site.allow_any_bookings()
        site.rider, site.driver, site.operator = (
            site.token(role, role) for role in ("rider", "driver", "operator")
        )
        yield site
        assert "Faults: 0." in site.command("audit")
    finally:
        site.stop()


@pytest.fixture
def day():
    """Each test has a day to itself."""
    return (datetime.now(UTC) + timedelta(days=next(_days))).isoformat()


def offer(site, at, seats):
    body = {"origin": MARKET, "destination": UNIVERSITY, "depart_after": at, "seats": seats}
    return site.post("offers", site.driver, body)


def ask(site, at):
    return site.post(
        "rides", site.rider, {"origin": PARK, "destination": HOSPITAL, "depart_after": at}
    )


def test_from_offer_to_completion(site):
    assert site.call("GET", "/healthz") == (200, {"status": "ok"})
    now = datetime.now(UTC).isoformat()
    path = f"offers/{offer(site, now, 3)['id']}"
    ride = site.outcome(ask(site, now), site.rider)
    assert ride["status"] == "matched"
    plan = site.get(path, site.driver)
    assert [stop["kind"] for stop in plan["stops"]] == ["start", "pickup", "dropoff", "end"]
    assert len(plan["route"]["coordinates"]) > 50

    site.post(f"{path}/depart", site.driver)
    for report, status in [("pickup", "on_board"), ("dropoff", "completed")]:
        site.post(f"matches/{ride['match']['id']}/{report}", site.driver)
        assert site.get(f"rides/{ride['id']}", site.rider)["status"] == status
    assert site.post(f"{path}/complete", site.driver)["status"] == "completed"


def test_no_seat_is_sold_twice(site, day):
    offers = [offer(site, day, 2)["id"] for _ in range(5)]
    # Nobody may wait for a second round, so each seat serves one rider.
    body = {"origin": MARKET, "destination": UNIVERSITY, "depart_after": day, "max_wait_s": 0}
    with ThreadPoolExecutor(12) as pool:
        asked = list(pool.map(lambda _: site.post("rides", site.rider, body), range(36)))
    rides = [site.outcome(ride, site.rider) for ride in asked]
    assert Counter(ride["match"]["offer"] for ride in rides if ride["match"]) == dict.fromkeys(
        offers, 2
    )
    assert {ride["reason"]["code"] for ride in rides if not ride["match"]} == {"no_seats"}


def test_workers_killed_in_mid_match_lose_nothing(site, day):
    offer(site, day, 1)
    workers = [site.pid(f"matching{number}") for number in (1, 2)]
    with site.database() as blocker, ThreadPoolExecutor(1) as pool:
        # The worker finds the match, and then stalls on its last write.
        blocker.execute("LOCK TABLE dispatch_tripbuckets IN SHARE MODE")
        asking = pool.submit(ask, site, day)
        stalled = (
            "SELECT FROM pg_locks WHERE NOT granted AND relation = 'dispatch_tripbuckets'::regclass"
        )
        assert wait_until(lambda: blocker.execute(stalled).rowcount, 30)
        for pid in workers:
            os.kill(pid, signal.SIGKILL)
    ride = site.outcome(asking.result(), site.rider)
    assert ride["status"] == "matched"
    assert site.outcome(ask(site, day), site.rider)["match"] is None
    assert set(workers).isdisjoint(site.pid(f"matching{number}") for number in (1, 2))


def test_a_request_outlives_the_broker(site, day):
    offer(site, day, 1)
    os.kill(site.pid("valkey"), signal.SIGKILL)
    assert site.outcome(ask(site, day), site.rider)["status"] == "matched"
    assert wait_until(lambda: site.call("GET", "/healthz")[0] == 200, 60)


def test_dispatch_goes_on_through_a_traffic_update(site, day):
    path = f"offers/{offer(site, day, 3)['id']}"
    before = site.get(path, site.driver)["route"]["coordinates"]
    lon, lat = before[len(before) // 2]
    closure = {"area": "poa", "closures": [{"lat": lat, "lon": lon}]}
    closure["expires_at"] = (datetime.fromisoformat(day) + timedelta(hours=2)).isoformat()
    update, statuses = f"traffic/{site.post('traffic', site.operator, closure)['id']}", []

    def book_and_look():
        is_active = site.get(update, site.operator)["status"] == "active"
        ride = site.outcome(ask(site, day), site.rider)
        statuses.append(ride["status"])
        site.post(f"rides/{ride['id']}/cancel", site.rider)
        return is_active

    assert wait_until(book_and_look, 90)
    assert set(statuses) == {"matched"}
    assert site.get(path, site.driver)["route"]["coordinates"] != before


def test_a_new_offer_improves_a_waiting_riders_journey(site, tmp_path):
    start = (datetime.now(UTC) + timedelta(days=30)).replace(hour=8, minute=0, second=0)
    stops = [
        f"{name},{name},{at['lat']},{at['lon']}" for name, at in (("A", PARK), ("B", HOSPITAL))
    ]
    feed = write_feed(
        tmp_path / "feed",
        "1 A 8:10 B 8:40",
        stops=["stop_id,stop_name,stop_lat,stop_lon", *stops],
        calendar=None,
        calendar_dates=["service_id,date,exception_type", f"s,{start:%Y%m%d},1"],
    )
    site.command("import_gtfs", feed, "--area", "poa")
    wish = {"origin": PARK, "destination": HOSPITAL, "depart_after": start.isoformat()}
    quote = f"quotes/{site.post('quotes', site.rider, wish)['id']}"
    assert wait_until(lambda: site.get(quote, site.rider)["status"] == "ready", 60)
    (option,) = site.get(quote, site.rider)["options"]
    ride = site.outcome(site.post("rides", site.rider, {"option": option["id"]}), site.rider)
    assert [leg["line"] for leg in ride["legs"] if leg["line"]] == ["1"]

    path, driver = f"rides/{ride['id']}", offer(site, start.isoformat(), 1)
    assert wait_until(lambda: site.get(path, site.rider)["improvement"], 60)
    site.post(f"{path}/accept-improvement", site.rider)
    better = site.outcome(ride, site.rider)
    assert (better["status"], better["match"]["offer"]) == ("matched", driver["id"])
    assert better["legs"][-1]["arrives_at"] < ride["legs"][-1]["arrives_at"]


def test_beat_has_a_pool_planned_on_the_queue_for_jobs(site, day):
    cutoff = (datetime.now(UTC) + timedelta(seconds=3)).isoformat()
    pool = site.post(
        "pools", site.operator, {"area": "poa", "name": "Match day", "cutoff_at": cutoff}
    )
    form = {"pool": pool["id"], "origin": MARKET, "destination": UNIVERSITY, "depart_after": day}
    site.post("pool-entries", site.driver, {**form, "role": "driver"})
    path = f"pool-entries/{site.post('pool-entries', site.rider, {**form, 'role': 'rider'})['id']}"
    assert wait_until(lambda: site.get(path, site.rider)["status"] == "rides", 180), site.output()
    assert (
        site.get(f"rides/{site.get(path, site.rider)['ride']}", site.rider)["status"] == "matched"
    )
