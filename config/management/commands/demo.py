import json
from argparse import ArgumentParser
from typing import Any

from config.management.commands import up
from config.paths import secret
from config.supervisor import Supervisor
from dispatch.demo.setup import Demo, load_demo
from dispatch.management.base import progress_bars


class Command(up.Command):
    help = "Run everything as `up` does, with a demo loaded: a made-up town, or your own extract."

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--osm", metavar="SOURCE", help="an OpenStreetMap file or URL")
        parser.add_argument(
            "--gtfs", metavar="SOURCE", action="append", default=[], help="a timetable for it"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        loaded: list[Demo] = []

        def prepare() -> None:
            with progress_bars() as progress:
                loaded.append(
                    load_demo(
                        options["osm"], options["gtfs"], secret("demo_password")[:20], progress
                    )
                )

        supervisor = Supervisor(options["port"], options["workers"], self.say, demo=True)
        supervisor.run(prepare, announce=lambda: self.say(_welcome(loaded[0], options["port"])))


def _welcome(demo: Demo, port: int) -> str:
    address = f"http://127.0.0.1:{port}"
    ride = json.dumps({"origin": demo.origin._asdict(), "destination": demo.destination._asdict()})
    password = demo.password or "(as you have set it)"
    tokens = "".join(
        f"  {role.capitalize() + ' token':<15} {token}\n" for role, token in demo.tokens.items()
    )
    return f"""
Jitney is running on {demo.description}

  Address         {address}/
  API docs        {address}/api/v1/docs/
  Login           {demo.login}
  Password        {password}
{tokens}
  Ride            {address}/ride/   as rider@example.org
  Drive           {address}/drive/  as driver@example.org

The sign-in page shows the code. Open one of the two in a private window, to be both at once.
Start the shift, and the taxi ride that you then book comes to you.

Ask for a ride:

curl -s {address}/api/v1/rides/ -H 'Authorization: Bearer {demo.tokens["rider"]}' \
-H 'Content-Type: application/json' -d '{ride}'

Ctrl-C stops everything. The data is kept for the next run."""
