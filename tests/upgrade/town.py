"""What is asked of the made-up town in the same way before an upgrade and after it."""

import json
import os
from contextlib import contextmanager
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler
from pathlib import Path

from redis import Redis

from tests.support.installation import Installation
from tests.support.web import running

KEPT = Path(__file__).parent / "first_release"
AREA = "Made-up town"
QUEUES = ("matching", "upkeep", "optimise")


class Town(Installation):
    def __init__(self, folder, now, **options):
        super().__init__(folder, **options)
        self._clock = folder / "clock"
        self.set_clock(now)
        paths = [str(Path(__file__).parent), self.environment.get("PYTHONPATH")]
        self.environment |= {
            "DJANGO_SETTINGS_MODULE": "stopped_clock",
            "PYTHONPATH": os.pathsep.join(filter(None, paths)),
            "STOPPED_CLOCK": str(self._clock),
            "JITNEY_PRIVATE_URLS": "true",
        }

    def set_clock(self, now):
        self.now = now
        self._clock.with_suffix(".new").write_text(now.isoformat())
        self._clock.with_suffix(".new").replace(self._clock)

    def later(self, **period):
        return (self.now + timedelta(**period)).isoformat()

    def drive_s(self, journey, driver):
        """How long the plan of an offer allows for a journey."""
        offer = self.post("offers", driver, {**journey, "seats": 1})
        self.post(f"offers/{offer['id']}/withdraw", driver)
        start, end = (datetime.fromisoformat(offer["stops"][at]["eta"]) for at in (0, -1))
        return (end - start).total_seconds()


def kept(name):
    return json.loads((KEPT / f"{name}.json").read_text())


def redis_at(url):
    return Redis(unix_socket_path=url.partition("://")[2])


@contextmanager
def webhook_receiver():
    """Yields its address, and the body and headers of each call."""
    calls = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            calls.append((self.rfile.read(int(self.headers["Content-Length"])), dict(self.headers)))
            self.send_response(204)
            self.end_headers()

    with running(Handler) as address:
        yield address, calls
