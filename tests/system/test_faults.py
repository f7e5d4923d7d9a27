"""Clients book while the parts of an installation are killed. FAULT_ROUNDS makes it longer."""

import os
import signal
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException
from random import Random

from redis import Redis

from config.embedded import valkey
from config.processes import wait_until
from tests.support.city import SPOTS, body, city_xml, place
from tests.support.installation import Installation

ROUNDS, CLIENTS = int(os.environ.get("FAULT_ROUNDS", "1")), 4
_MAX_CALLS_A_CLIENT, _MAX_S = 1000 * ROUNDS, 200 * ROUNDS


def meddle(site, faults):
    """Take tasks off the queue, and put each back twice or not at all."""
    broker = Redis(unix_socket_path=valkey.url(site.home).partition("://")[2].partition("?")[0])
    for number in range(40):
        if taken := broker.brpop(["matching"], 1):
            faults["tasks doubled" if number % 2 else "tasks dropped"] += 1
            for _ in range(2 * (number % 2)):
                broker.lpush(*taken)


def test_no_request_is_lost_or_doubled(tmp_path):
    site, answers, faults, rides, slowest = Installation(tmp_path), Counter(), Counter(), {}, [0]
    is_over, deadline = [], time.monotonic() + 400 + _MAX_S

    def client(number):
        random = Random(number)
        for call in range(_MAX_CALLS_A_CLIENT):
            form, key = body(*random.sample(sorted(SPOTS), 2), max_wait_s=120), f"{number}-{call}"
            while key not in rides and time.monotonic() < deadline:
                began = time.monotonic()
                try:
                    status, answer = site.call("POST", "rides", rider, form, key)
                except (OSError, HTTPException) as error:
                    status = repr(error)
                slowest[0] = max(slowest[0], time.monotonic() - began)
                answers[status] += 1
                if status in (201, 202):
                    rides[key] = answer["id"]
                time.sleep(0.15)
            if is_over:
                return

    try:
        site.start("up", "--workers", 2)
        (tmp_path / "map.osm").write_text(city_xml())
        taxis = ("t{},{lat},{lon}".format(each, **place("D")) for each in range(40))
        (tmp_path / "taxis.csv").write_text("\n".join(["id,lat,lon", *taxis]))
        site.command("import_network", "map.osm", "--area", "a", "--speeds", "limits")
        site.command("import_table", "taxis", "taxis.csv", "--area", "a")
        site.allow_any_bookings()
        rider = site.token("ann", "rider")
        with ThreadPoolExecutor(CLIENTS) as pool:
            clients = [pool.submit(client, number) for number in range(CLIENTS)]
            try:
                for _ in range(ROUNDS):
                    meddle(site, faults)
                    for name in ("matching1", "valkey", "postgres"):
                        os.kill(site.pid(name), signal.SIGKILL)
                        faults[f"{name} killed"] += 1
                        time.sleep(2)
                        assert wait_until(lambda: site.call("GET", "/healthz")[0] == 200, 90), (
                            site.output()
                        )
            finally:
                is_over.append(True)
            for each in clients:
                each.result()

        with site.database() as database:
            database.autocommit = True
            pending = "SELECT FROM riders_riderequest WHERE status = 'pending'"
            assert wait_until(lambda: not database.execute(pending).rowcount, 60)
            stored = dict(database.execute("SELECT id, status FROM riders_riderequest"))
            for rows in (
                "dispatch_event WHERE kind = 'request.created'",
                "dispatch_event WHERE kind = 'request.matched'",
                "dispatch_match",
            ):
                twice = f"SELECT FROM {rows} GROUP BY request_id HAVING count(*) > 1"
                assert not database.execute(twice).rowcount
        print(
            f"\n{len(rides)} requests, {answers}, {faults}, {Counter(stored.values())}, {slowest}"
        )
        assert sorted(stored) == sorted(rides.values())
        assert "matched" in stored.values()
        assert min(faults["tasks dropped"], faults["tasks doubled"]) > 0
        # 409 is for a key whose first call is still running.
        assert set(answers) <= {201, 202, 409, 503}
        assert "Faults: 0." in site.command("audit")
    finally:
        site.stop()
