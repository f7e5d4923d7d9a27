from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from dispatch.engine.warming import warm_search
from dispatch.management.base import JitneyCommand, progress_bars
from dispatch.simulation.output import write_run
from dispatch.simulation.replay import replay
from dispatch.simulation.roads import roads_for
from dispatch.simulation.scenario import read_scenario
from routing.errors import InputError


class Command(JitneyCommand):
    help = "Replay a scenario through the engine. It needs no database."
    uses_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("scenario", type=Path, help="a TOML file")
        parser.add_argument("--out", type=Path, required=True, metavar="DIR")
        parser.add_argument(
            "--set",
            action="append",
            default=[],
            metavar="KEY=VALUE",
            help="such as rules.detour=0.3",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        scenario, folder = read_scenario(options["scenario"], options["set"]), options["out"]
        if any(
            (folder / "requests.csv").resolve() == path.resolve()
            for path in scenario.tables.values()
        ):
            raise InputError(
                f"The run would overwrite its own input in {folder}. Choose another --out."
            )
        with progress_bars() as progress:
            roads = roads_for(scenario, progress)
            progress("Kernels", 0, 0)
            warm_search()
            progress("Kernels", 1, 1)
            run = replay(scenario, roads.network, progress, roads.spread)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            summary = write_run(run, folder)
        except OSError as error:
            raise InputError(f"{folder} cannot be written: {error.strerror}.") from None
        for line in [*roads.lines, *run.report.lines()]:
            self.say(line)
        self.say(
            f"Served {summary['served']:,} of {summary['requests']:,} requests "
            f"({summary['served_pct']}%) with {summary['vehicles']:,} vehicles, "
            f"in {summary['match_ms']['mean']:.3f} ms each. See {folder / 'report.html'}."
        )
        if "on_time_pct" in summary:
            self.say(f"{summary['on_time_pct']}% of them were on time.")
