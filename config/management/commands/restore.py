from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from config.backups import restore
from dispatch.management.base import JitneyCommand


class Command(JitneyCommand):
    help = "Load a backup into an empty installation."
    uses_database = False  # It must not migrate first.

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        restore(options["file"])
        self.say(f"Restored from {options['file']}.")
