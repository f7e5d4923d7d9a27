from dispatch.models import Job, Schedule
from dispatch.planning.batch.solver import TIME_LIMIT_S
from routing.models import Area

# How often each runs in a new area, and its time limit. A batch runs only once a pool is due.
_SECONDS = {
    Job.REOPTIMISE: (60, 2),
    Job.REBALANCE: (60, 10),
    Job.BATCH: (15, TIME_LIMIT_S),
    Job.LEARN: (86_400, 1800),
}


def add_schedules(area: Area) -> None:
    rows = (
        Schedule(area=area, job=job, every_s=every, time_limit_s=limit)
        for job, (every, limit) in _SECONDS.items()
    )
    Schedule.objects.bulk_create(rows, ignore_conflicts=True)
