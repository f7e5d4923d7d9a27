"""How much slower or quicker than the network's times each simulated taxi really drives."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC
from math import ceil

import numpy as np

from dispatch.simulation.run import Run
from routing.graph.units import MINUTE, SECOND
from routing.readers.cells import number, time_in
from routing.readers.columns.layout import Layout
from routing.readers.tables import read_table
from routing.times import tenths

_COLUMNS = ("taxi", "from", "to", "factor")
_LUCK_LASTS = 10 * MINUTE
_AFTER_THE_LAST = 18 * _LUCK_LASTS


class Luck:
    """One taxi's. Its progress is the network's time that it has covered, up to a constant."""

    def __init__(self, periods: Iterable[tuple[int, int, float]] = ()) -> None:
        """Each is a start, an end and a factor. They are in order, and do not overlap."""
        self._starts, self._factors, self._covered = [0], [1.0], [0.0]
        for start, end, factor in periods:
            for time, then in ((start, factor), (end, 1.0)):
                self._covered.append(self.progress(time))
                self._starts.append(time)
                self._factors.append(then)

    def progress(self, time: int) -> float:
        at = max(0, bisect_right(self._starts, time) - 1)
        return self._covered[at] + (time - self._starts[at]) / self._factors[at]

    def arrival(self, leaves: int, drive: int) -> int:
        goal = self.progress(leaves) + drive
        at = max(0, bisect_right(self._covered, goal) - 1)
        ahead = (goal - self._covered[at]) * self._factors[at]
        return max(leaves, self._starts[at] + ceil(ahead - 0.01))


def read_slowdowns(run: Run, names: list[str]) -> list[Luck]:
    layout = Layout("slowdowns", _COLUMNS, _COLUMNS)
    table = read_table(run.scenario.tables["slowdowns"], run.scenario.spelling, run.report, layout)
    starts, ends = (table.column(each, time_in(run.scenario.zone or UTC)) for each in _COLUMNS[1:3])
    taxis, factors = table.column("taxi", str), table.column("factor", number(0.05, 1000))
    periods: dict[str, list[tuple[int, int, float]]] = defaultdict(list)
    known = set(names)
    for row in sorted(range(len(taxis)), key=starts.__getitem__):
        own, start, end = periods[taxis[row]], tenths(starts[row]), tenths(ends[row])
        if end < start:
            raise table.fault(row, "to is before from.")
        if own and start < own[-1][1]:
            raise table.fault(row, f"it overlaps another period of taxi {taxis[row]}.")
        if taxis[row] not in known:
            run.report.note("Slowdowns skipped, as no taxi has the id", f"line {table.lines[row]}")
        own.append((start, end, factors[row]))
    return [Luck(periods[name]) for name in names]


def drawn_slowdowns(run: Run, taxis: int, first: int, last: int) -> list[Luck]:
    """From the spread of the scenario's travel times, anew for each taxi every ten minutes."""
    random = np.random.default_rng(run.scenario.policy.get("seed", 0))
    starts = range(first, last + _AFTER_THE_LAST, _LUCK_LASTS)
    expected_s = np.full(len(starts), _LUCK_LASTS / SECOND)
    return [
        Luck(
            (start, start + _LUCK_LASTS, factor)
            for start, factor in zip(starts, factors.tolist(), strict=True)
        )
        for factors in (run.spread.chance_factors(expected_s, random) for _ in range(taxis))
    ]
