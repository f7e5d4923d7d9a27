from argparse import ArgumentParser
from contextlib import nullcontext
from typing import Any

from dispatch.management.base import JitneyCommand, progress_bars
from dispatch.management.spelling import add_spelling, spelling_of
from dispatch.services.roads.areas import area_named
from dispatch.services.roads.speeds import learn_speeds
from routing.readers.sources import local_path


class Command(JitneyCommand):
    help = "Fit an area's travel times to past trips, and switch to them if they are better."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "file",
            nargs="?",
            help="a table of origin_lat, origin_lon, destination_lat, destination_lon, "
            "departed_at and arrived_at; without one, the area's own rides",
        )
        parser.add_argument("--area", required=True, metavar="NAME")
        add_spelling(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        area, source = area_named(options["area"]), options["file"]
        with (
            progress_bars() as progress,
            nullcontext() if source is None else local_path(source, progress) as path,
        ):
            lines = learn_speeds(area, path, spelling_of(options), progress)
        self.say("\n".join(lines))
