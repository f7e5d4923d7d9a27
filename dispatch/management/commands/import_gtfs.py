from argparse import ArgumentParser
from typing import Any

from django.utils import timezone

from dispatch.management.base import JitneyCommand, progress_bars
from dispatch.services.roads.areas import area_named
from dispatch.services.roads.timetables import import_feeds


class Command(JitneyCommand):
    help = "Import timetables for an area. Each replaces the area's feed of the same agencies."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "sources", nargs="+", metavar="SOURCE", help="a GTFS zip, folder or URL"
        )
        parser.add_argument("--area", required=True, metavar="NAME")
        parser.add_argument(
            "--replace", action="store_true", help="drop the area's other feeds too"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        area = area_named(options["area"])
        with progress_bars() as progress:
            feed = import_feeds(options["sources"], area, options["replace"], progress)
        self.say(f"{area.name} has {feed.stop_count:,} stops and {feed.run_count:,} runs.")
        for line in (*feed.states(timezone.now().astimezone(area.zone).date()), *feed.report):
            self.say(f"  {line}")
