from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from dispatch.engine.warming import warm_search
from dispatch.management.base import JitneyCommand, progress_bars
from dispatch.simulation.output import write_run
from dispatch.simulation.replay import replay
from dispatch.simulation.roads import TimedRoads, roads_for
from dispatch.simulation.scenario import Scenario, read_scenario
from routing.errors import InputError

_COMPARED = ("served_pct", "on_time_pct", "mean_wait_s", "driven_h", "vehicles")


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
        parser.add_argument(
            "--each",
            metavar="KEY=A,B,C",
            help="such as policy.fleet=6,8,10: a run for each value, in folders under --out",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        path, settings, folder = options["scenario"], options["set"], options["out"]
        if options["each"] is not None:
            self._compare(path, settings, options["each"], folder)
            return
        summary = self._run(read_scenario(path, settings), folder)[1]
        self.say(
            f"Served {summary['served']:,} of {summary['requests']:,} requests "
            f"({summary['served_pct']}%) with {summary['vehicles']:,} vehicles, "
            f"in {summary['match_ms']['mean']:.3f} ms each. See {folder / 'report.html'}."
        )
        if "on_time_pct" in summary:
            self.say(f"{summary['on_time_pct']}% of them were on time.")

    def _compare(self, path: Path, settings: list[str], each: str, folder: Path) -> None:
        key, _, listed = each.partition("=")
        if not key.startswith(("rules.", "policy.")) or not listed:
            raise InputError(f"--each {each} must be rules.KEY=A,B,C or policy.KEY=A,B,C.")
        values = [value.strip() for value in listed.split(",")]
        scenarios = {value: read_scenario(path, [*settings, f"{key}={value}"]) for value in values}
        roads, summaries = None, {}
        for value, scenario in scenarios.items():
            roads, summaries[value] = self._run(scenario, folder / value, roads)
        names = [name for name in _COMPARED if any(name in row for row in summaries.values())]
        self.say("  ".join([key, *names]))
        for value, summary in summaries.items():
            figures = (str(summary.get(name, "")).rjust(len(name)) for name in names)
            self.say("  ".join([value.rjust(len(key)), *figures]))
        self.say(f"Each has its report, such as {folder / values[0] / 'report.html'}.")

    def _run(
        self, scenario: Scenario, folder: Path, known: TimedRoads | None = None
    ) -> tuple[TimedRoads, dict[str, Any]]:
        """With the `known` roads of an earlier run, its remarks are not repeated."""
        if any(
            (folder / "requests.csv").resolve() == path.resolve()
            for path in (*scenario.tables.values(), *scenario.history)
        ):
            raise InputError(
                f"The run would overwrite its own input in {folder}. Choose another --out."
            )
        with progress_bars() as progress:
            roads = known or roads_for(scenario, progress)
            progress("Kernels", 0, 0)
            warm_search()
            progress("Kernels", 1, 1)
            run = replay(scenario, roads.network, progress, roads.spread)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            summary = write_run(run, folder)
        except OSError as error:
            raise InputError(f"{folder} cannot be written: {error.strerror}.") from None
        for line in [] if known else [*roads.lines, *run.report.lines()]:
            self.say(line)
        return roads, summary
