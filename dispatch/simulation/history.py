"""A scenario's requests of other days, from which rebalancing learns."""

from datetime import date

import numpy as np

from dispatch.planning.forecast import AHEAD, NO_HISTORY, Usual
from dispatch.simulation.demand import read_origins
from dispatch.simulation.run import Run
from routing.graph.units import MINUTE
from routing.service.like_days import like_days, same_time_on
from routing.times import moment, tenths

_QUARTER = 15 * MINUTE


class History:
    def __init__(self, run: Run, first: int, last: int) -> None:
        """The days of the run, from its first request to its last, are left out."""
        self._zone = run.requests.zone
        tables = (
            read_origins(run.scenario, run.network, path, run.report)
            for path in run.scenario.history
        )
        rows = np.concatenate([np.zeros((0, 2), np.int64), *tables])
        rows = rows[rows[:, 0].argsort(kind="stable")]
        # Every time zone's days begin on a quarter of an hour.
        quarters, quarter = np.unique(rows[:, 0] // _QUARTER, return_inverse=True)
        days = [self._day(each * _QUARTER) for each in quarters.tolist()]
        is_own = np.array([self._day(first) <= day <= self._day(last) for day in days], bool)
        remark = "Rows of history skipped, because they are of the run's own days"
        run.report.note(remark, count=int(is_own[quarter].sum()))
        self.days = {day for day, own in zip(days, is_own, strict=True) if not own}
        self._times, self._nodes = rows[~is_own[quarter]].T.copy()

    def usual(self, now: int, span: int) -> Usual:
        if not (days := like_days(self._day(now), self.days)):
            return NO_HISTORY
        then = [tenths(same_time_on(day, moment(now), self._zone)) for day in days]
        ends = self._times.searchsorted(np.add.outer(then, [-span, 0, AHEAD]))
        lately, soon = (
            np.concatenate([self._nodes[row[at] : row[at + 1]] for row in ends]) for at in (0, 1)
        )
        nodes = np.union1d(lately, soon)
        counts = (
            np.bincount(nodes.searchsorted(each), minlength=len(nodes)) for each in (lately, soon)
        )
        return Usual(len(days), nodes, *counts)

    def _day(self, time: int) -> date:
        return moment(time).astimezone(self._zone).date()
