"""The life of a run: started, carried out by a worker, and applied or discarded."""

import logging
from datetime import date, timedelta

from django.contrib.auth.models import User
from django.db import IntegrityError, InterfaceError, OperationalError, transaction
from django.utils import timezone

from dispatch.engine.plans.refusals import Refusal
from dispatch.models import Alert, Event, Job, OptimisationRun, Pool, RunChange
from dispatch.models.jobs import BUSY
from dispatch.planning.jobs import OutdatedError
from dispatch.services.jobs.base import Optimiser
from dispatch.services.jobs.batch import Batcher
from dispatch.services.jobs.day import TIME_LIMIT_S, DayPlanner
from dispatch.services.jobs.learning import SpeedLearner
from dispatch.services.jobs.rebalancing import Rebalancer
from dispatch.services.jobs.rerouting import Rerouter
from dispatch.services.store.change import changing
from dispatch.services.store.errors import ConflictError, FieldError
from dispatch.services.store.queueing import queue_run
from dispatch.services.store.signals import named_lock
from routing.models import Area

logger = logging.getLogger(__name__)
Status = OptimisationRun.Status

_OPTIMISERS: dict[str, type[Optimiser]] = {
    Job.REOPTIMISE: Rerouter,
    Job.REBALANCE: Rebalancer,
    Job.BATCH: Batcher,
    Job.LEARN: SpeedLearner,
    Job.DAY: DayPlanner,
}


def start_run(
    area: Area,
    job: str,
    pool: Pool | None = None,
    actor: User | None = None,
    queues: bool = True,
    day: date | None = None,
    time_limit_s: float | None = None,
) -> OptimisationRun:
    """A batch closes its pool, even before the cut-off. A `day` is tomorrow by default."""
    if (job == Job.BATCH) != (pool is not None) or (pool and pool.area_id != area.pk):
        raise FieldError("pool", "A batch needs a pool of its area, and the other jobs take none.")
    if pool and pool.planned_at:
        raise ConflictError("pool_planned", f"The pool {pool} has been planned already.")
    now, rules = timezone.now(), _rules(area, job, day)
    rules["time_limit_s"] = time_limit_s or rules["time_limit_s"]
    try:
        with transaction.atomic():
            run = area.runs.create(job=job, pool=pool, actor=actor, **rules)
            Pool.objects.filter(runs=run, cutoff_at__gt=now).update(cutoff_at=now)
            _log(run, "run.started", actor)
    except IntegrityError:
        raise ConflictError("run_busy", "A run of this job is under way in the area.") from None
    if queues:
        queue_run(run.pk)
    return run


def run_now(area: Area, job: str, pool: Pool | None = None) -> OptimisationRun:
    """In this process, once any run of the same job is over."""
    for busy in area.runs.filter(job=job, status__in=BUSY):
        carry_out(busy.pk, wait=True)
        if pool and busy.pool_id == pool.pk:
            return area.runs.get(pk=busy.pk)
    run = start_run(area, job, pool, queues=False)
    carry_out(run.pk, wait=True)
    return area.runs.get(pk=run.pk)


def apply_run(run: OptimisationRun, actor: User | None = None) -> None:
    """A worker then applies each change that still fits."""
    _decide(run, Status.APPLYING, actor)
    queue_run(run.pk)


def discard_run(run: OptimisationRun, actor: User | None = None) -> None:
    _decide(run, Status.DISCARDED, actor)


def carry_out(run_id: int, wait: bool = False) -> None:
    """The worker's job. Safe to run at any time, and any number of times."""
    with named_lock(f"run {run_id}", wait) as is_held:
        if not (is_held and (run := OptimisationRun.objects.filter(pk=run_id).first())):
            return
        optimiser = _OPTIMISERS[run.job](run)
        try:
            if run.status == Status.RUNNING:  # Yet nobody held its lock.
                fail(run, "Its worker stopped. Nothing has changed.")
            elif _move(run, Status.QUEUED, Status.RUNNING, started_at=timezone.now()):
                _propose(optimiser)
            if run.status == Status.APPLYING:
                _apply(optimiser)
        except (OperationalError, InterfaceError):
            raise
        except Exception:
            logger.exception("%s failed.", run)
            fail(run, "A fault in the system stopped it. See the log.")


def fail(run: OptimisationRun, problem: str) -> None:
    if _move(run, run.status, Status.FAILED, problem=problem, finished_at=timezone.now()):
        message = f"{run} ({run.get_job_display()}) failed. {problem}"
        Alert.objects.create(area_id=run.area_id, kind=Alert.Kind.FAULT, message=message)


def _rules(area: Area, job: str, day: date | None) -> dict[str, object]:
    if job == Job.DAY:  # Staff start it, so it has no schedule.
        day = day or timezone.localdate(timezone=area.zone) + timedelta(days=1)
        return {"day": day, "time_limit_s": TIME_LIMIT_S, "needs_review": False}
    if day:
        raise FieldError("day", "Only the job that optimises a day takes one.")
    return dict(area.schedules.values("time_limit_s", "needs_review").get(job=job))


def _propose(optimiser: Optimiser) -> None:
    run, proposal = optimiser.run, optimiser.propose()
    status = Status.IN_REVIEW if run.needs_review and proposal.changes else Status.APPLYING
    with transaction.atomic():
        held = OptimisationRun.objects.filter(area=run.area_id, job=run.job, pool=run.pool_id)
        held.filter(status=Status.IN_REVIEW).update(
            status=Status.DISCARDED, problem=f"{run} has replaced it.", finished_at=timezone.now()
        )
        if _move(run, Status.RUNNING, status, before=proposal.before, after=proposal.after):
            for each in proposal.changes:
                each.run = run
            RunChange.objects.bulk_create(proposal.changes, batch_size=500)


def _apply(optimiser: Optimiser) -> None:
    """Each change takes the lock by itself, so that matching goes on between them."""
    run = optimiser.run
    for each in run.changes.filter(status=RunChange.Status.PROPOSED):
        row = RunChange.objects.filter(pk=each.pk)
        try:
            with changing(run.area_id, run.actor) as change:
                optimiser.apply(change, each.data)
                row.update(status=RunChange.Status.APPLIED)
        except (OutdatedError, Refusal) as error:
            row.update(status=RunChange.Status.SKIPPED, reason=str(error))
    with changing(run.area_id, run.actor) as change:
        optimiser.finish(change)
        _move(run, Status.APPLYING, Status.APPLIED, finished_at=change.moment)


@transaction.atomic
def _decide(run: OptimisationRun, status: str, actor: User | None) -> None:
    finished_at = timezone.now() if status == Status.DISCARDED else None
    if not _move(run, Status.IN_REVIEW, status, actor=actor, finished_at=finished_at):
        run.refresh_from_db()
        raise ConflictError("not_in_review", f"The run is not in review: it is {run.status}.")
    _log(run, f"run.{status}", actor)


def _move(run: OptimisationRun, old: str, new: str, **fields: object) -> bool:
    """False if the run does not have the old status, or no longer."""
    is_moved = OptimisationRun.objects.filter(pk=run.pk, status=old).update(status=new, **fields)
    if is_moved:
        run.refresh_from_db()
    return bool(is_moved)


def _log(run: OptimisationRun, kind: str, actor: User | None) -> None:
    if actor:
        data = {"run": run.pk, "job": run.job}
        Event.objects.create(
            area_id=run.area_id, time=timezone.now(), kind=kind, actor=actor, data=data
        )
