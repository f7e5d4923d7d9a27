import csv
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

import numpy as np

from dispatch.management.base import JitneyCommand
from dispatch.management.spelling import add_spelling, spelling_of
from dispatch.services.roads.areas import area_named
from dispatch.services.roads.estimates import Estimates, estimate
from routing.errors import InputError
from routing.readers.sources import local_path


class Command(JitneyCommand):
    help = "Say how long each trip of a table takes, by the model that quotes and plans use."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "file",
            help="a table of origin_lat, origin_lon, destination_lat, destination_lon and "
            "departed_at; with arrived_at, the error is printed",
        )
        parser.add_argument("--area", required=True, metavar="NAME")
        parser.add_argument("--out", type=Path, required=True, metavar="CSV")
        add_spelling(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        area, out = area_named(options["area"]), options["out"]
        with local_path(options["file"]) as path:
            if out.resolve() == path.resolve():
                raise InputError(f"That would overwrite {path.name}. Choose another --out.")
            estimates = estimate(area, path, spelling_of(options))
        try:
            _write(estimates, out)
        except OSError as error:
            raise InputError(f"{out} cannot be written: {error.strerror}.") from None
        timed = int(np.isfinite(estimates.expected_s).sum())
        self.say(f"Timed {timed:,} of {len(estimates.expected_s):,} trips. See {out}.")
        for line in estimates.lines:
            self.say(line)


def _write(estimates: Estimates, out: Path) -> None:
    out.parent.mkdir(parents=True, exist_ok=True)
    with out.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["expected_s", "safe_s", "line"])
        for line, *times in zip(
            estimates.table_lines, estimates.expected_s, estimates.safe_s, strict=True
        ):
            writer.writerow([*("" if np.isnan(each) else f"{each:.1f}" for each in times), line])
