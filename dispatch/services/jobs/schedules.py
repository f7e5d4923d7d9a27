"""The sweep's part: start the jobs that are due, and see to runs that are lost or stuck."""

from contextlib import suppress
from datetime import datetime, timedelta

from django.db.models import Count, QuerySet
from django.utils import timezone

from dispatch.models import Job, Match, OptimisationRun, Pool
from dispatch.models.jobs import BUSY
from dispatch.models.trips import LIVE
from dispatch.services.jobs.batch import MAX_RUNS
from dispatch.services.jobs.learning import has_new_rides
from dispatch.services.jobs.runs import fail, start_run
from dispatch.services.roads.networks import has_stale_speeds
from dispatch.services.store.errors import ConflictError
from dispatch.services.store.queueing import queue_run, queue_speeds
from riders.models import Service
from routing.models import Area

Status = OptimisationRun.Status

# Beyond its time limit, for reading its snapshot and for kernels that are not yet compiled.
_GRACE = timedelta(minutes=5)
_KEPT, _KEPT_IF_EMPTY = timedelta(days=30), timedelta(days=1)


def start_what_is_due(area: Area) -> None:
    now = timezone.now()
    if has_stale_speeds(area):
        queue_speeds(area)
    for run in area.runs.filter(status__in=[*BUSY, Status.APPLYING]):
        limit = timedelta(seconds=run.time_limit_s) + _GRACE
        if run.status == Status.RUNNING and run.started_at and run.started_at + limit < now:
            fail(run, "It has timed out. Nothing has changed.")
        else:
            queue_run(run.pk)
    for schedule in area.schedules.exclude(every_s=None):
        last, every = schedule.started_at, timedelta(seconds=schedule.every_s or 0)
        if last and now < last + every:
            continue
        area.schedules.filter(pk=schedule.pk).update(started_at=now)
        with suppress(ConflictError):
            if schedule.job == Job.BATCH:
                if pool := due_pools(area).first():
                    start_run(area, schedule.job, pool)
            elif _has_work(area, schedule.job):
                start_run(area, schedule.job)


def due_pools(area: Area) -> QuerySet[Pool]:
    """Not those whose plan staff hold, or have discarded."""
    pools = area.pools.filter(cutoff_at__lte=timezone.now(), planned_at=None)
    pools = pools.exclude(runs__status__in=[Status.IN_REVIEW, Status.APPLYING, Status.DISCARDED])
    return pools.alias(tries=Count("runs")).filter(tries__lt=MAX_RUNS).order_by("cutoff_at")


def prune_runs(now: datetime) -> None:
    over = OptimisationRun.objects.filter(pool=None)
    over.filter(finished_at__lt=now - _KEPT).delete()
    over.filter(finished_at__lt=now - _KEPT_IF_EMPTY, changes=None).delete()


def _has_work(area: Area, job: str) -> bool:
    if job == Job.LEARN:
        return has_new_rides(area)
    if area.trips.filter(service=Service.TAXI, status__in=LIVE).exists():
        return True
    return (
        job == Job.REOPTIMISE and Match.objects.filter(status="proposed", trip__area=area).exists()
    )
