from argparse import ArgumentParser
from typing import Any

from dispatch.management.base import JitneyCommand, progress_bars
from dispatch.services.roads.networks import import_network
from routing.speeds.model import CHOICES


class Command(JitneyCommand):
    help = "Import a map for an area. Live trips move on to it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "source", help="an OSM file or URL, or a folder with nodes.csv and edges.csv"
        )
        parser.add_argument("--area", required=True, metavar="NAME", help="made if it is new")
        parser.add_argument(
            "--timezone", metavar="TZ", help="such as Europe/Lisbon; a new area has UTC"
        )
        parser.add_argument(
            "--speeds",
            choices=CHOICES,
            help="typical for a new area, and otherwise as it has them; limits also sets aside "
            "what was learned",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        with progress_bars() as progress:
            network = import_network(
                options["source"], options["area"], options["timezone"], progress, options["speeds"]
            )
        self.say(
            f"Imported {network.name} into {network.area.name}: "
            f"{network.node_count:,} nodes, {network.edge_count:,} edges."
        )
        self.say(f"  Travel times: {network.speeds_in_words}.")
        for line in network.report:
            self.say(f"  {line}")
