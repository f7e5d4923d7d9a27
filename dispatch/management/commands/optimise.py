from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from dispatch.management.base import JitneyCommand
from dispatch.models import Job, OptimisationRun
from dispatch.planning.warming import warm_jobs
from dispatch.services.jobs.runs import run_now
from dispatch.services.jobs.schedules import due_pools
from dispatch.services.roads.areas import area_named
from dispatch.services.roads.networks import apply_speeds
from routing.errors import InputError


class Command(JitneyCommand):
    help = "Run an area's jobs now: plan the pools that are due, re-optimise, and rebalance."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--area", required=True, metavar="NAME")
        parser.add_argument(
            "--job",
            choices=Job.values,
            help="only this one; learn, and day for tomorrow, run only if named",
        )
        parser.add_argument("--pool", type=int, metavar="ID", help="only this pool, even if open")

    def handle(self, *args: Any, **options: Any) -> None:
        area, only = area_named(options["area"]), options["job"]
        pools = list(due_pools(area)) if only in (None, Job.BATCH) else []
        if options["pool"] is not None:
            only, pools = Job.BATCH, list(area.pools.filter(pk=options["pool"]))
            if not pools:
                raise InputError(f"{area.name} has no pool {options['pool']}.")
        warm_jobs()
        runs = [run_now(area, Job.BATCH, pool) for pool in pools]
        runs += [
            run_now(area, job) for job in (Job.REOPTIMISE, Job.REBALANCE) if only in (None, job)
        ]
        if only == Job.DAY:
            runs.append(run_now(area, Job.DAY))
        if only == Job.LEARN:
            runs.append(run_now(area, Job.LEARN))
            apply_speeds(area.pk, wait=True)
        self.say("\n".join(map(_described, runs)) or "No pool is due.")
        if any(run.status == OptimisationRun.Status.FAILED for run in runs):
            raise CommandError("A run has failed.")


def _described(run: OptimisationRun) -> str:
    lines = [
        f"{run} ({run.pool or run.job}): {run.get_status_display().lower()}. {run.problem}".strip()
    ]
    lines += [
        f"  {name}: {f'{run.before[name]} -> ' if name in run.before else ''}{value}"
        for name, value in run.after.items()
    ]
    skipped = run.changes.filter(status="skipped").count()
    return "\n".join([*lines, f"  changes: {run.changes.count()}, of which {skipped} skipped"])
