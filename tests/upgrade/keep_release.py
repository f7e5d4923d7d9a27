"""Make `first_release/`: have a release fill the demo's made-up town, and keep what it leaves.

    git worktree add ../first f8cdae6
    python -m tests.upgrade.keep_release ../first

It needs that release's dependencies. What it keeps is never made again to let a test pass.
"""

import base64
import json
import lzma
import os
import signal
import sys
import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

from config.embedded import valkey
from config.processes import wait_until
from tests.upgrade.town import AREA, KEPT, QUEUES, Town, redis_at, webhook_receiver

START = datetime(2024, 5, 14, 8, tzinfo=UTC)
RESOURCES = (
    *("rides", "quotes", "offers", "matches", "shifts", "taxis", "traffic", "alerts"),
    *("meeting-points", "pools", "pool-entries", "runs", "schedules"),
)
# These run in the release that is kept, and so may use its private names.
WRITE_TOWN = """
import datetime, json, pathlib
from dispatch.simulation.demo import buses, town
pathlib.Path("town.osm").write_bytes(town.town_xml())
buses.write_feed(pathlib.Path("buses"), datetime.date(2024, 5, 14))
print(json.dumps({f"{x},{y}": town.corner(x, y)._asdict()
                  for x in range(-14, 15) for y in range(-10, 11)}))
"""
ADD_WEBHOOK = """
from dispatch.models import Webhook
print(Webhook.objects.create(url="{url}", kinds="request.").secret)
"""
QUEUE_THE_REST = """
from django.core.files.base import ContentFile
from dispatch.models import Upload
from dispatch.services import queueing, uploads
from dispatch.services.webhooks import queue_deliveries
from dispatch.tasks import animate_demo, prune
table = ContentFile(b"id,lat,lon,seats\\nUploaded,45.0,-30.0,4\\n", "taxis.csv")
row = Upload.objects.create(kind="taxis", area_name="Made-up town", name="taxis.csv", file=table)
uploads.queue_upload(row.pk)
queue_deliveries()
queueing.send("ping", "matching", "jitney_ping_0")
prune.delay(), animate_demo.delay()
"""
DESCRIBE = "import commands, json; print(json.dumps(commands.describe_commands()))"


class Story(Town):
    is_of_this_release = False

    def __init__(self, folder, checkout):
        super().__init__(folder, START, program=(sys.executable, checkout / "manage.py"))
        self.environment |= {"PYTHONPATH": str(Path(__file__).parent), "JITNEY_WAIT_S": "1"}
        self.tokens, self.rides = {}, {}

    def python(self, code):
        return self.command("shell", "--no-imports", "--command", code).strip()

    def journey(self, origin, destination, **more):
        return {"origin": self.corners[origin], "destination": self.corners[destination], **more}

    def ride(self, status, origin, destination, rider="ann", **more):
        ride = self.post("rides", self.tokens[rider], self.journey(origin, destination, **more))
        self.rides[ride["id"]] = status
        return ride if status == "pending" else self.outcome(ride, self.tokens[rider])

    def report(self, ride, action):
        code = ride["match"].get("boarding_code") if action == "pickup" else None
        path = f"matches/{ride['match']['id']}/{action}"
        self.post(path, self.tokens["tom"], {"code": code} if code else None)

    def settle(self, path, status):
        token = self.tokens["olga"]
        wait_until(lambda: self.get(path, token)["status"] not in ("queued", "running"), 300)
        assert self.get(path, token)["status"] == status, (self.get(path, token), self.output())

    def found(self, webhook_url):
        self.corners = json.loads(self.python(WRITE_TOWN))
        self.command("import_network", "town.osm", "--area", AREA, "--timezone", "Atlantic/Azores")
        self.command("import_gtfs", "buses", "--area", AREA)
        roles = {"rider": "ann bob", "driver": "dan eve tom", "operator": "olga"}
        for role, names in roles.items():
            self.tokens |= {name: self.token(name, role) for name in names.split()}
        self.secret = self.python(ADD_WEBHOOK.format(url=webhook_url))
        self.start("up")
        for schedule in self.get("schedules", self.tokens["olga"])["results"]:
            wish = {"needs_review": True} if schedule["job"] == "batch" else {"every_s": 3600}
            path = f"schedules/{schedule['id']}"
            assert self.call("PATCH", path, self.tokens["olga"], wish)[0] == 200

    def name_a_stop(self):
        point = {"area": AREA, "name": "Town hall", "place": self.corners["0,0"]}
        self.post("meeting-points", self.tokens["olga"], point)

    def drives(self):
        """Across the river and along the main street, at several hours."""
        journeys = [
            self.journey(*ends, depart_after=self.later(hours=hours))
            for ends in (("0,-6", "0,2"), ("-12,0", "12,0"), ("-13,-9", "13,9"), ("3,1", "-2,2"))
            for hours in (1, 9, 19)
        ]
        return [{**each, "seconds": self.drive_s(each, self.tokens["eve"])} for each in journeys]

    def close_a_bridge(self):
        bridge = {
            key: (self.corners["0,-3"][key] + at) / 2 for key, at in self.corners["0,-2"].items()
        }
        form = {"area": AREA, "closures": [bridge], "expires_at": self.later(days=30)}
        self.settle(f"traffic/{self.post('traffic', self.tokens['olga'], form)['id']}", "active")

    def run_a_taxi(self):
        form = {"name": "Tom's taxi", "area": AREA, "drivers": ["tom"], "features": ["wheelchair"]}
        taxi = self.post("taxis", self.tokens["olga"], form)["id"]
        self.device = self.call("PUT", f"taxis/{taxi}/tracker", self.tokens["tom"])[1]["token"]
        rest = {"starts_at": self.later(hours=3), "ends_at": self.later(hours=3.5)}
        shift = {"taxi": taxi, "place": self.corners["-6,6"], "ends_at": self.later(hours=8)}
        self.post("shifts", self.tokens["tom"], {**shift, "breaks": [rest]})
        self.ride("unmatched", "-6,6", "4,6", needs=["pets"], services=["taxi"], max_wait_s=10)
        done = self.ride("completed", "-6,6", "-5,6", "bob")
        self.report(done, "pickup")
        self.set_clock(START + timedelta(minutes=1))
        self.report(done, "dropoff")
        self.report(self.ride("no_show", "-5,6", "4,6", "bob"), "no-show")
        self.post(f"rides/{self.ride('cancelled', '-5,6', '4,6')['id']}/cancel", self.tokens["ann"])
        self.report(self.ride("on_board", "-5,6", "0,-7", needs=["wheelchair"]), "pickup")
        self.post("positions", self.tokens["tom"], self.corners["-5,6"])
        self.ride("matched", "2,-7", "9,-8", "bob", depart_after=self.later(hours=1))
        self.ride("waiting", "2,2", "9,8", needs=["child_seat"], depart_after=self.later(hours=2))

    def share_cars(self):
        for day, status, service, more in [
            (1, "matched", "carpool", {}),
            (2, "proposed", "carpool", {"auto_accept": False}),
            (3, "matched", "meeting-points", {}),
        ]:
            leaves = {"depart_after": self.later(days=day)}
            offer = self.journey("-13,0", "13,0", seats=2, **leaves, **more)
            self.post("offers", self.tokens["dan"], offer)
            self.ride(status, "-12,0", "12,0", services=[service], **leaves)

    def take_buses(self):
        """Both change in the centre. On the first day, a car stands in for the second bus."""
        offer = self.journey("0,0", "0,9", depart_after=self.later(days=4, minutes=10))
        self.post("offers", self.tokens["dan"], offer)
        for day, status in [(4, "matched"), (5, "waiting")]:
            leaves = self.later(days=day)
            self.ride(status, "-12,0", "0,8", "bob", services=["transit"], depart_after=leaves)

    def plan_a_pool(self):
        form = {"area": AREA, "name": "Works", "cutoff_at": self.later(days=5)}
        pool = self.post("pools", self.tokens["olga"], form)["id"]
        entry = self.journey("-12,6", "10,6", pool=pool, depart_after=self.later(days=6))
        for name, role, seats in [("dan", "driver", 2), ("ann", "rider", 1), ("bob", "rider", 1)]:
            self.post("pool-entries", self.tokens[name], {**entry, "role": role, "seats": seats})
        run = self.post("runs", self.tokens["olga"], {"area": AREA, "job": "batch", "pool": pool})
        self.settle(f"runs/{run['id']}", "in_review")
        return run["id"]

    def book_with_a_key(self):
        form = self.journey("-6,0", "6,0", depart_after=self.later(days=7), seats=3)
        self.open_offer = self.post("offers", self.tokens["dan"], form)["id"]
        call = ["POST", "rides", self.tokens["bob"], {**form, "seats": 1}, "kept-key"]
        return {"call": call, "ride": self.outcome(self.call(*call)[1], self.tokens["bob"])["id"]}

    def leave_work_undone(self):
        """With the workers paused, so that each kind of task waits in the broker."""
        journey = self.journey("-6,0", "6,0", depart_after=self.later(days=8))
        offer = self.post("offers", self.tokens["dan"], journey)
        time.sleep(5)
        for name in ("matching1", "upkeep", "optimise"):
            os.kill(self.pid(name), signal.SIGSTOP)
        time.sleep(2)  # The broker still owes each of them one answer.
        ride = self.ride("pending", "-6,0", "6,0", depart_after=journey["depart_after"])
        quote = self.post("quotes", self.tokens["ann"], self.journey("-12,0", "12,0"))
        run = self.post("runs", self.tokens["olga"], {"area": AREA, "job": "rebalance"})
        (self.log.parent / "speeds.csv").write_text("1,2,10\n2,1,10\n")
        self.command("import_speeds", "speeds.csv", "--area", AREA, "--minutes", 43_200)
        self.python(QUEUE_THE_REST)
        return {
            "offers": offer["id"],
            "rides": ride["id"],
            "quotes": quote["id"],
            "runs": run["id"],
        }

    def tasks(self):
        """The first of each name, as the broker holds it, less the name of its sender."""
        broker, tasks = redis_at(valkey.url(self.home)), {}
        for queue in QUEUES:
            for message in map(json.loads, reversed(broker.lrange(queue, 0, -1))):
                message["headers"].pop("origin", None)
                arguments = json.loads(base64.b64decode(message["body"]))[0]
                task = {"queue": queue, "arguments": arguments, "message": message}
                tasks.setdefault(message["headers"]["task"], task)
        return tasks

    def answers(self):
        """By path and by who asked."""
        operator, answers = self.tokens["olga"], {}
        for resource in RESOURCES:
            for row in self.get(f"/api/v1/{resource}/?limit=500", operator)["results"]:
                answers[f"olga {resource}/{row['id']}"] = self.get(
                    f"{resource}/{row['id']}", operator
                )
        for name, token in self.tokens.items():
            answers[f"{name} me"] = self.get("me", token)
        for name in ("ann", "bob"):
            for row in self.get("/api/v1/rides/?limit=500", self.tokens[name])["results"]:
                answers[f"{name} rides/{row['id']}"] = self.get(
                    f"rides/{row['id']}", self.tokens[name]
                )
        return answers


def tell(story, calls):
    facts = {"drives_without_traffic": story.drives()}
    story.close_a_bridge()
    story.run_a_taxi()
    story.share_cars()
    story.take_buses()
    facts |= {"run_in_review": story.plan_a_pool(), "keyed": story.book_with_a_key()}
    story.name_a_stop()
    facts["undone"] = story.leave_work_undone()
    story.command("backup", "backup.tar")
    (KEPT / "backup.tar.xz").write_bytes(
        lzma.compress((story.log.parent / "backup.tar").read_bytes())
    )
    keep("tasks", story.tasks())
    keep("answers", answers := story.answers())
    statuses = {number: answers[f"olga rides/{number}"]["status"] for number in story.rides}
    assert statuses == story.rides, (statuses, story.rides)
    keep("events", story.get("/api/v1/events/?limit=1000", story.tokens["olga"])["results"])
    facts["webhook"] = {"secret": story.secret, "position": json.loads(calls[-1][0])["position"]}
    facts |= {"drives": story.drives(), "tokens": story.tokens, "device": story.device}
    keep("facts", {"now": story.now.isoformat(), "open_offer": story.open_offer, **facts})
    keep("openapi", story.get("/api/v1/schema/?format=json", story.tokens["olga"]))
    keep("commands", json.loads(story.python(DESCRIBE)))


def keep(name, value):
    """One line for each item, to be both small and searchable."""
    if isinstance(value, dict):
        lines = (f"{json.dumps(key)}: {json.dumps(each)}" for key, each in value.items())
        text = "{\n" + ",\n".join(lines) + "\n}\n"
    else:
        text = "[\n" + ",\n".join(map(json.dumps, value)) + "\n]\n"
    (KEPT / f"{name}.json").write_text(text)


def main(checkout):
    with tempfile.TemporaryDirectory() as folder, webhook_receiver() as (address, calls):
        story = Story(Path(folder), checkout)
        try:
            story.found(address)
            tell(story, calls)
        finally:
            story.stop()


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
