from argparse import ArgumentParser
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any

from django.utils import timezone

from dispatch.management.base import JitneyCommand, progress_bars
from dispatch.services.roads import traffic
from dispatch.services.roads.areas import area_named
from routing.errors import InputError
from routing.readers.cells import time_in
from routing.readers.limits import MAX_TABLE_BYTES
from routing.readers.sources import local_path
from routing.readers.spelling import NoOptions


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
        parser.add_argument(
            "--starts-at",
            metavar="TIME",
            help="such as '2030-05-14 08:30', in the area's zone (default: now)",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        area = area_named(options["area"])
        if not 0 < options["minutes"] <= 10**7:
            raise InputError("--minutes must be above 0, and at most 10,000,000.")
        starts_at = _start(options["starts_at"], area.zone)
        with (
            progress_bars() as progress,
            local_path(options["file"], progress, MAX_TABLE_BYTES) as path,
        ):
            until = (starts_at or timezone.now()) + timedelta(minutes=options["minutes"])
            lines = traffic.import_speeds(area, path, until, progress=progress, starts_at=starts_at)
        self.say("\n  ".join(lines))


def _start(text: str | None, zone: tzinfo) -> datetime | None:
    """In UTC, so that the minutes are real ones when the clocks change."""
    try:
        return time_in(zone).parse(text, NoOptions()).astimezone(UTC) if text else None
    except ValueError as error:
        raise InputError(f"--starts-at {text!r} {error}.") from None
