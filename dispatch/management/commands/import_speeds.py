from argparse import ArgumentParser
from datetime import timedelta
from typing import Any

from django.utils import timezone

from dispatch.management.base import JitneyCommand, progress_bars
from dispatch.services.roads import traffic
from dispatch.services.roads.areas import area_named
from routing.errors import InputError
from routing.readers.limits import MAX_TABLE_BYTES
from routing.readers.sources import local_path


class Command(JitneyCommand):
    help = "Apply an OSRM speed file to an area until it expires. A speed of 0 closes a segment."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "file", help="a file or URL with rows of from_osm_node,to_osm_node,km/h"
        )
        parser.add_argument("--area", required=True, metavar="NAME")
        parser.add_argument(
            "--minutes",
            type=float,
            default=traffic.DEFAULT_LIFETIME / timedelta(minutes=1),
            help="how long it applies (default: %(default)g)",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        area = area_named(options["area"])
        if not 0 < options["minutes"] <= 10**7:
            raise InputError("--minutes must be above 0, and at most 10,000,000.")
        with (
            progress_bars() as progress,
            local_path(options["file"], progress, MAX_TABLE_BYTES) as path,
        ):
            until = timezone.now() + timedelta(minutes=options["minutes"])
            lines = traffic.import_speeds(area, path, until, progress=progress)
        self.say("\n  ".join(lines))
