from argparse import ArgumentParser
from typing import Any

from config.supervisor import Supervisor
from dispatch.management.base import JitneyCommand


class Command(JitneyCommand):
    help = "Migrate, then run the database, broker, web server, workers and beat until Ctrl-C."
    uses_database = False  # The supervisor migrates, once it knows that it is the only one.

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument(
            "--workers",
            type=int,
            default=1,
            choices=range(1, 33),
            metavar="N",
            help="matching workers",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        ready = f"Jitney is running at http://127.0.0.1:{options['port']}/. Ctrl-C stops it."
        supervisor = Supervisor(options["port"], options["workers"], self.say)
        supervisor.run(prepare=lambda: None, announce=lambda: self.say(ready))
