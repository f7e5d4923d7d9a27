from argparse import ArgumentParser
from typing import Any

from dispatch.management.base import JitneyCommand
from dispatch.services.oversight.uncovered import uncovered_rides
from dispatch.services.roads.areas import area_named
from dispatch.services.roads.definition import import_flex
from routing.models.zoning import zones_of
from routing.readers.sources import local_path


class Command(JitneyCommand):
    help = "Replace an area's zones, hours and notice with those of a GTFS-Flex feed."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("source", metavar="SOURCE", help="a GTFS-Flex zip, folder or URL")
        parser.add_argument("--area", required=True, metavar="NAME")

    def handle(self, *args: Any, **options: Any) -> None:
        area = area_named(options["area"])
        with local_path(options["source"]) as path:
            remarks = import_flex(area, path)
        self.say(f"The zones of {area.name} are: {', '.join(zones_of(area).shapes)}.")
        for remark in remarks:
            self.say(f"  {remark}")
        for ride, pickup_at, reason in uncovered_rides(area):
            pickup = pickup_at.astimezone(area.zone)
            self.say(f"Still booked: {ride.rider}, {pickup:%d %b %H:%M}. {reason}")
