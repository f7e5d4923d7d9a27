from argparse import ArgumentParser
from datetime import timedelta
from pathlib import Path
from typing import Any

from django.utils import timezone

from dispatch.demo.samples import write_samples
from dispatch.management.base import JitneyCommand
from routing.errors import InputError
from routing.times import zone


class Command(JitneyCommand):
    help = "Write the tutorials' files: a made-up town's map, people, bookings and past trips."
    uses_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", type=Path, metavar="DIR", help="a new or empty folder")
        parser.add_argument(
            "--timezone", default="UTC", metavar="TZ", help="bookings start tomorrow in this zone"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        folder, clock = options["folder"], zone(options["timezone"])
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{folder} is in use. Name a new folder, or delete that one.")
        tomorrow = timezone.localdate(timezone=clock) + timedelta(days=1)
        self.say(f"Wrote {', '.join(write_samples(folder, clock.key, tomorrow))} to {folder}.")
