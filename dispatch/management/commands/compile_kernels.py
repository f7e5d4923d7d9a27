from argparse import ArgumentParser
from typing import Any

from dispatch.engine.warming import warm_all
from dispatch.management.base import JitneyCommand
from dispatch.planning.warming import warm_jobs


class Command(JitneyCommand):
    help = "Compile the kernels into their cache, so that the next start is quick."
    uses_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--no-jobs", action="store_true", help="only what matching needs")

    def handle(self, *args: Any, **options: Any) -> None:
        warm_all()
        if not options["no_jobs"]:
            warm_jobs()
