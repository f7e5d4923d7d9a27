import json
import time
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler

import pytest
from standardwebhooks import Webhook as Verifier

from dispatch.models import Event, Webhook
from dispatch.services.delivery import outbound
from dispatch.services.delivery.outbound import is_public
from dispatch.services.delivery.webhooks import deliver
from dispatch.services.people.accounts import ADMINISTRATOR
from dispatch.services.store.events import publish_events
from tests.support.staff import Staff
from tests.support.web import running


@contextmanager
def receiver(*statuses, retry_after=None):
    """A server of the test's own on loopback. It answers these, and then 204."""
    got, answers = [], list(statuses)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            got.append((self.rfile.read(int(self.headers["Content-Length"])), dict(self.headers)))
            self.send_response(answers.pop(0) if answers else 204)
            self.send_header("Location", "/elsewhere")
            if retry_after:
                self.send_header("Retry-After", retry_after)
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


def test_an_id_is_not_given_again_after_a_restore(city, settings):
    settings.JITNEY_PRIVATE_URLS = True
    with receiver() as (address, got):
        hook = Webhook.objects.create(
            url=address, kinds="request.created", position=publish_events()
        )
        for rider in ("ann", "bob"):
            city.ride(rider, "B", "E", work=False)
            turn(city)
            # As a backup from before the ride has them.
            Event.objects.filter(position__gt=hook.position).delete()
            hook.save()
    (first, second), ids = (json.loads(body) for body, _ in got), [h["webhook-id"] for _, h in got]
    assert first["position"] == second["position"]
    assert ids == [first["id"], second["id"]]
    assert ids[0] != ids[1]


@pytest.mark.parametrize(
    ("retry_after", "wait_s"),
    [
        ("120", 120),
        ("Tue, 14 May 2030 08:10:00 GMT", 600),
        ("Tue May 14 08:10:00 2030", 600),
        ("9" * 400, 86_400),
        *[(text, 5) for text in ("1", "soon", "-7", "Mon, 13 May 2030 08:00:00 GMT")],
    ],
    ids=lambda value: str(value)[:30],
)
def test_retry_after_is_honoured(city, settings, retry_after, wait_s):
    settings.JITNEY_PRIVATE_URLS = True
    with receiver(429, retry_after=retry_after) as (address, got):
        Webhook.objects.create(url=address, kinds="network.")
        for seconds, count in [(0, 1), (wait_s - 1, 1), (1, 2)]:
            turn(city, seconds)
            assert len(got) == count


@pytest.mark.parametrize("drip", [b"", b"x"], ids=["silent", "dripping"])
def test_a_slow_receiver_is_given_up(settings, monkeypatch, drip):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            self.wfile.write(b"HTTP/1.1 200 OK\r\nSlow: " * len(drip))
            with suppress(OSError):
                for _ in range(20):
                    self.wfile.write(drip), time.sleep(0.05)
                self.wfile.write(b"\r\n\r\n")

    assert 15 <= outbound.TIMEOUT_S <= 30
    settings.JITNEY_PRIVATE_URLS = True
    monkeypatch.setattr(outbound, "TIMEOUT_S", 0.3)
    with running(Handler) as address, pytest.raises(TimeoutError, match="no answer within"):
        outbound.post(address, {}, b"{}")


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
