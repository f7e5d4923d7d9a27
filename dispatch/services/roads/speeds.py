"""An area's travel times: learn them from trips, and choose between the models that it has had."""

from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone

from dispatch.models import Job
from dispatch.services.roads.driven_legs import driven_legs
from dispatch.services.roads.networks import apply_speeds, map_row
from dispatch.services.store.queueing import queue_speeds
from routing import network_files
from routing.errors import InputError
from routing.graph.network import RoadNetwork
from routing.graph.units import Progress, no_progress
from routing.models import Area, LearnedSpeeds
from routing.readers.past_trips import read_past_trips
from routing.readers.report import Report
from routing.readers.spelling import Spelling
from routing.speeds.clock import clock_of
from routing.speeds.learning import MAX_TRIPS, learn
from routing.speeds.model import AS_READ, LIMITS, TYPICAL, SpeedModel, chosen_model
from routing.speeds.packing import pack_model, pack_trial

RIDES_LEARNED_FROM = timedelta(days=180)
_ATTEMPTS_KEPT = 30


class Timing(NamedTuple):
    """What an area drives by, without its traffic."""

    network: RoadNetwork
    model: SpeedModel
    learned: LearnedSpeeds | None
    standing_s: float  # At a trip's two stops, as plans allow. None for edges taken as read.


def timing_of(area: Area) -> Timing:
    row = map_row(area)
    network, learned = network_files.load(row), row.learned_speeds
    model = chosen_model(network.roads, row.speeds, learned.model if learned else None)
    return Timing(network, model, learned, 0 if model is AS_READ else 2 * area.stop_s)


def learn_speeds(
    area: Area,
    path: Path | None,
    spelling: Spelling | None = None,
    progress: Progress = no_progress,
) -> list[str]:
    """Switch to what a table or the area's rides teach, if it is better. Says what came of it."""
    lesson = study(area, path, spelling, progress)
    if not lesson.is_better:
        return [*lesson.report, f"That is no better, so {area.name} keeps its travel times."]
    apply_speeds(area.pk, wait=True, progress=progress, learned=lesson)
    return [*lesson.report, f"{area.name} now uses the learned travel times."]


def study(
    area: Area,
    path: Path | None,
    spelling: Spelling | None = None,
    progress: Progress = no_progress,
) -> LearnedSpeeds:
    """The area does not use the result yet."""
    (network, model, in_use, _), report = timing_of(area), Report()
    progress("Reading", 0, 0)
    if path:
        trips = read_past_trips(path, clock_of(network.roads, area.zone), report, spelling).trips
        taught, prior = None, None
    else:
        # The same rides come up again each time, so it starts from a model that has seen none.
        trips = driven_legs(area, timezone.now() - RIDES_LEARNED_FROM, 2 * MAX_TRIPS)
        taught = in_use and (in_use if in_use.table else in_use.prior)
        prior = chosen_model(network.roads, TYPICAL, taught.model if taught else None)
    progress("Reading", 1, 1)
    lesson = learn(network, model, area.zone, trips, report, progress, prior)
    _forget_old_attempts(area)
    return area.lessons.create(
        table=path.name[:255] if path else "",
        prior=taught,
        trips=lesson.trips,
        error_before=lesson.trial.before.median_error,
        error_after=lesson.trial.after.median_error,
        is_better=lesson.model is not None,
        model_data=pack_model(lesson.model) if lesson.model else b"",
        trial_data=pack_trial(lesson.trial),
        report=[*report.lines(), *lesson.lines()],
    )


def _forget_old_attempts(area: Area) -> None:
    """The job makes one a day."""
    old = area.lessons.filter(table="").order_by("-pk")[_ATTEMPTS_KEPT:].values_list("pk")
    needed = {area.learned_speeds_id, *area.networks.values_list("learned_speeds", flat=True)}
    area.lessons.filter(pk__in=old).exclude(pk__in=filter(None, needed)).only("pk").delete()


@transaction.atomic
def choose_speeds(area: Area, choice: str | LearnedSpeeds) -> None:
    """Staff's choice, which a worker then gives effect. The learning job does not overrule it."""
    row, job = Area.objects.filter(pk=area.pk), area.schedules.filter(job=Job.LEARN)
    if isinstance(choice, str):
        row.update(speeds=choice, learned_speeds=None)
    elif choice.is_better and choice.model.suits(timing_of(area).network.roads):
        row.update(learned_speeds=choice)
    else:
        raise InputError("These speeds were no better, or were learned on another kind of map.")
    if choice == LIMITS:
        job.update(every_s=None)
    elif area.learned_speeds_id and getattr(choice, "pk", 0) < area.learned_speeds_id:
        job.update(needs_review=True)
    queue_speeds(area)
