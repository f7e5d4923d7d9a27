from argparse import ArgumentParser
from datetime import timedelta
from typing import Any

from django.utils import timezone

from dispatch.management.base import JitneyCommand, area_named, progress_bars
from dispatch.services import traffic
from routing.errors import InputError
from routing.models import SpeedUpdate
from routing.readers.sources import local_path
from routing.readers.tables import read_bytes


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
        with progress_bars() as progress, local_path(options["file"], progress) as path:
            speeds = traffic.parse_speeds(area, path.name, read_bytes(path))
            expires_at = timezone.now() + timedelta(minutes=options["minutes"])
            update = traffic.add_speeds(area, path.name, [speeds], expires_at)
            traffic.apply_traffic(area.pk, wait=True, progress=progress)
        update.refresh_from_db()
        if update.status == SpeedUpdate.Status.FAILED:
            raise InputError(update.problem)
        until = update.expires_at.astimezone(area.zone).isoformat(timespec="seconds")
        self.say(f"{update.matched_rows:,} segments have new speeds in {area.name} until {until}.")
        if update.unmatched_rows:
            self.say(
                f"  Rows skipped, because the map has no such segment: {update.unmatched_rows:,}"
            )
