"""Learn travel times from the area's own rides."""

from typing import Any

from django.db.models import Max
from django.utils import timezone

from dispatch.models import Match, OptimisationRun, RunChange
from dispatch.planning.jobs import OutdatedError
from dispatch.services.jobs.base import Optimiser, Proposal
from dispatch.services.roads.speeds import RIDES_LEARNED_FROM, study
from dispatch.services.store.change import Change
from dispatch.services.store.queueing import queue_speeds
from routing.errors import InputError
from routing.models import Area
from routing.speeds.learning import MIN_TRIPS
from routing.speeds.trips import Accuracy


class SpeedLearner(Optimiser):
    def propose(self) -> Proposal:
        """It keeps a record of the attempt, which changes no travel time."""
        area = self.run.area
        try:
            lesson = study(area, None)
        except InputError as error:  # Too few rides are no fault to alert staff to.
            OptimisationRun.objects.filter(pk=self.run.pk).update(problem=str(error))
            return Proposal()
        change = RunChange(
            summary=f"Use the travel times that {lesson.trips:,} driven legs have shown.",
            data={"new": lesson.pk, "old": [area.speeds, area.learned_speeds_id]},
        )
        before, after = map(_figures, (lesson.trial.before, lesson.trial.after))
        return Proposal(before, after, [change] if lesson.is_better else [])

    def apply(self, change: Change, data: dict[str, Any]) -> None:
        area = change.area
        if [area.speeds, area.learned_speeds_id] != data["old"]:
            raise OutdatedError("The area has been given other travel times since.")
        Area.objects.filter(pk=area.pk).update(learned_speeds=data["new"])
        queue_speeds(area)


def has_new_rides(area: Area) -> bool:
    """Enough since the last attempt for another to be judged on."""
    last = area.lessons.filter(table="").aggregate(at=Max("created_at"))["at"]
    since = last or timezone.now() - RIDES_LEARNED_FROM
    rides = Match.objects.filter(trip__area=area, dropped_off_at__gt=since)
    return rides[:MIN_TRIPS].count() == MIN_TRIPS


def _figures(accuracy: Accuracy) -> dict[str, float]:
    return {
        "median_error_pct": round(100 * accuracy.median_error, 1),
        "real_over_expected": round(accuracy.real_over_expected, 2),
    }
