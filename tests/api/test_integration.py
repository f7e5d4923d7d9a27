import json
import logging
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler

import pytest
from django.db import transaction
from prometheus_client.parser import text_string_to_metric_families
from standardwebhooks import Webhook as Verifier

from config.logs import JsonFormatter
from dispatch.models import Event, Webhook
from dispatch.services.delivery.outbound import is_public
from dispatch.services.delivery.webhooks import deliver
from dispatch.services.people.accounts import ADMINISTRATOR
from dispatch.services.store.events import publish_events
from tests.support.staff import Staff
from tests.support.web import running


@contextmanager
def receiver(*statuses):
    """A server of the test's own on loopback. It answers these, and then 204."""
    got, answers = [], list(statuses)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            got.append((self.rfile.read(int(self.headers["Content-Length"])), dict(self.headers)))
            self.send_response(answers.pop(0) if answers else 204)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

    with running(Handler) as address:
        yield address, got


def turn(city, seconds=0):
    city.now += timedelta(seconds=seconds)
    publish_events()
    deliver(Webhook.objects.get().pk)


def test_webhooks_are_signed_in_order_and_retried(city, settings):
    settings.JITNEY_PRIVATE_URLS, city.now = True, datetime.now(UTC)
    with receiver(500, 307) as (address, got):
        Staff(ADMINISTRATOR).text(
            "/dispatch/webhook/add/", {"url": address, "kinds": "request.", "is_active": "on"}
        )
        city.shift("A")
        ride = city.ride("ann", "B", "E")
        for seconds, count in [(0, 1), (4, 1), (1, 2), (10, 4), (60, 4)]:
            turn(city, seconds)
            assert len(got) == count
    events = [Verifier(Webhook.objects.get().secret).verify(*each) for each in got]
    assert [each["type"] for each in events] == ["request.created"] * 3 + ["request.matched"]
    assert len({headers["webhook-id"] for _, headers in got}) == 2
    assert events[-1]["data"]["ride"] == ride.id


def test_410_turns_a_webhook_off(city, settings):
    settings.JITNEY_PRIVATE_URLS = True
    with receiver(410) as (address, got):
        Webhook.objects.create(url=address)
        turn(city), turn(city, 60)
    assert (len(got), Webhook.objects.get().is_active) == (1, False)


def test_a_private_address_is_not_reached_unless_allowed(city):
    with receiver() as (address, got):
        Webhook.objects.create(url=address)
        turn(city)
    assert got == []
    assert "private address" in Webhook.objects.get().problem


def test_the_address_check_by_itself():
    private = ["127.0.0.1", "10.1.2.3", "172.16.0.1", "192.168.0.1", "169.254.1.1", "100.64.0.1"]
    private += [
        "0.0.0.0",
        "224.0.0.1",
        "::1",
        "fe80::1",
        "fd00::1",
        "::ffff:10.0.0.1",
        "64:ff9b::7f00:1",
    ]
    public = ["93.184.215.14", "2606:2800:21f::1", "::ffff:93.184.215.14"]
    assert list(filter(is_public, private + public)) == public


def test_the_cursor_misses_no_event_that_commits_late(city):
    with transaction.atomic():
        late = Event.objects.create(area=city.area, time=city.now, kind="late")
        transaction.set_rollback(True)
    city.shift("A")
    page = city.operator.read("events")
    late.save(force_insert=True)  # With the lower id.
    later = city.operator.read("events", after=page["cursor"])
    assert [each["type"] for each in later["results"]] == ["late"]
    assert city.operator.read("events", after=later["cursor"]) == {**later, "results": []}


def test_metrics(city):
    def metrics():
        families = text_string_to_metric_families(city.operator.get("/metrics").content.decode())
        return {
            each.name.removeprefix("jitney_"): each.samples[0].value
            for each in families
            if each.samples
        }

    ride = city.ride("ann", "B", "E", work=False)
    city.now += timedelta(seconds=7)
    assert [metrics()[name] for name in ("queue_age_seconds", "mirror_lag_revisions")] == [7, 1]
    city.work()
    names = "queue_age_seconds", "mirror_lag_revisions", "matching_seconds", "waiting_requests"
    assert [metrics()[name] for name in names] == pytest.approx([0, 0, 7, 1])
    assert ride.owner.get("/metrics").status_code == 403


def test_a_structured_log_line():
    record = logging.makeLogRecord({"msg": "Ride %s", "args": (7,), "ride": 7, "request": object()})
    line = json.loads(JsonFormatter().format(record))
    assert (line["message"], line["ride"], "request" in line) == ("Ride 7", 7, False)
