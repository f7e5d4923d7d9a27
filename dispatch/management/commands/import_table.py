from argparse import ArgumentParser
from dataclasses import fields
from typing import Any

from dispatch.management.base import JitneyCommand, progress_bars
from dispatch.services.roads.areas import area_named
from dispatch.services.tables.base import MAX_BYTES
from dispatch.services.tables.importing import KINDS, import_table
from routing.readers.sources import local_path
from routing.readers.spelling import CHOICES, Spelling

_HELP = {"columns": "what to read columns as, such as 'Job=id; Notes='"}


class Command(JitneyCommand):
    help = "Import a CSV file or a workbook, whole or not at all. It can safely be repeated."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=KINDS)
        parser.add_argument("file", help="a file or URL")
        parser.add_argument("--area", required=True, metavar="NAME")
        parser.add_argument("--dry-run", action="store_true", help="check it, and store nothing")
        for each in fields(Spelling):
            flag, choices = f"--{each.name.replace('_', '-')}", CHOICES.get(each.name)
            parser.add_argument(
                flag, choices=choices, help=_HELP.get(each.name, "if the file leaves it open")
            )

    def handle(self, *args: Any, **options: Any) -> None:
        area = area_named(options["area"])
        spelling = Spelling(**{each.name: options[each.name] for each in fields(Spelling)})
        with progress_bars() as progress, local_path(options["file"], progress, MAX_BYTES) as path:
            lines = import_table(
                options["kind"], path, area, spelling, options["dry_run"], progress=progress
            )
        self.say("\n  ".join(lines))
