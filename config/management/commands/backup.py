from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from config.backups import back_up
from dispatch.management.base import JitneyCommand


class Command(JitneyCommand):
    help = "Write the database, the stored files and the secret key to one file, while running."
    uses_database = False  # It must not migrate first.

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> None:
        back_up(options["file"])
        self.say(f"The backup is in {options['file']}.")
