"""The paper's three integer programs, by the numbers of its constraints, and a tighter one."""

from collections.abc import Callable

import numpy as np

from dispatch.planning.batch.pairs import Pool
from dispatch.planning.programs import Program
from routing.graph.csr import offsets, ranges
from routing.graph.kernel import Floats, Ints
from routing.graph.units import SECOND


class Model:
    """What all share: who rides with whom, and constraints 2 to 4."""

    def __init__(self, pool: Pool, among: Ints, user_value: Floats, ride_value: Floats) -> None:
        """Only the pairs `among` may be chosen. The values are by user: served, and as a rider."""
        self.pool, self.among, self.pairs = pool, among, pool.pairs[among]
        self.drivers, self.car = np.unique(self.pairs["driver"], return_inverse=True)
        program, rider = Program(), self.pairs["rider"]
        self.program = program
        self.rides = program.columns(len(among), (user_value + ride_value)[rider])
        self.drives = program.columns(len(self.drivers), user_value[self.drivers])
        users, user = np.unique(np.concatenate([rider, self.drivers]), return_inverse=True)
        self.serves = np.concatenate([self.rides, self.drives])
        program.add(program.rows(len(users), high=1)[user], self.serves)
        has_rider = program.rows(len(self.drivers), low=0)
        program.add(has_rider[self.car], self.rides)
        program.add(has_rider, self.drives, -1)
        self.opens, self.closes = self._windows()

    def drives_if_ridden(self) -> None:
        rows = self.program.rows(len(self.rides), high=0)
        self.program.add(rows, self.rides)
        self.program.add(rows, self.drives[self.car], -1)

    def _windows(self) -> tuple[Ints, Ints]:
        """From 0 for each car, and cut to the span within which they can conflict."""
        first = np.searchsorted(self.car, np.arange(len(self.drivers)))
        least = np.minimum.reduceat(self.pairs["closes"], first)[self.car]
        opens = np.maximum(self.pairs["opens"] - least, 0)
        most = np.maximum.reduceat(opens, first)[self.car]
        return opens, np.minimum(self.pairs["closes"] - least, most)


def m1(model: Model) -> None:
    """An occupancy and a time at every node of every path: 5 and 6."""
    model.drives_if_ridden()
    first = _occupancies(model)
    time, latest = _times(model, first)
    count = np.diff(first)[model.car]
    pair, node = np.repeat(np.arange(len(count)), count), ranges(first[model.car], count)
    _hold_to_windows(model, pair, time, latest, node)


def m2(model: Model) -> None:
    """No times and no occupancies, but conflicts between riders and sets that overlap: 7 and 8."""
    model.drives_if_ridden()
    first = np.searchsorted(model.car, np.arange(len(model.drivers) + 1))
    count = np.diff(first)[model.car]
    one, other = np.repeat(np.arange(len(count)), count), ranges(first[model.car], count)
    is_apart = model.closes[one] < model.opens[other]
    rows = model.program.rows(int(is_apart.sum()), high=1)
    for side in (one, other):
        model.program.add(rows, model.rides[side[is_apart]])
    _seats(model)


def m3(model: Model) -> None:
    """A window only at the pickup, and a path with no wait: 5, 9 and 10."""
    model.drives_if_ridden()
    first = _occupancies(model)
    time, latest = _times(model, first)
    pickup = first[model.car] + model.pairs["on"]
    _hold_to_windows(model, np.arange(len(pickup)), time, latest, pickup)
    node = np.setdiff1d(np.arange(first[-1]), first)
    drive = np.diff(_along(model))[node - 1]
    rows = model.program.rows(len(node), drive, drive)
    model.program.add(rows, time[node])
    model.program.add(rows, time[node - 1], -1)


def tight(model: Model) -> None:
    """A driver picks one of the few starts that suit a maximal set of riders."""
    program = model.program
    car, pair, start = _maximal_sets(model.car, model.opens, model.closes)
    starts, one_start = program.columns(len(car)), program.rows(len(model.drivers), 0, 0)
    program.add(one_start[car], starts)
    program.add(one_start, model.drives, -1)
    suits = program.rows(len(model.rides), high=0)
    program.add(suits, model.rides)
    program.add(suits[pair], starts[start], -1)
    _seats(model)


Formulation = Callable[[Model], None]
PAPER_MODELS: dict[str, Formulation] = {"m1": m1, "m2": m2, "m3": m3}


def _seats(model: Model) -> None:
    """A rider who gets out where another gets in does not overlap with them."""
    car, pair, overlap = _maximal_sets(model.car, model.pairs["on"], model.pairs["off"] - 1)
    rows = model.program.rows(len(car), high=0)
    model.program.add(rows[overlap], model.rides[pair], model.pairs["seats"][pair])
    model.program.add(rows, model.drives[car], -model.pool.seats[model.drivers[car]])


def _maximal_sets(car: Ints, low: Ints, high: Ints) -> tuple[Ints, Ints, Ints]:
    """Of each car's intervals that share a point: each set's car, and each member with its set."""
    low, high = (car << 40) + low, (car << 40) + high
    points = np.unique(low)
    points = points[np.unique(np.searchsorted(points, high, "right") - 1)]
    first = np.searchsorted(points, low)
    count = np.searchsorted(points, high, "right") - first
    return points >> 40, np.repeat(np.arange(len(car)), count), ranges(first, count)


def _occupancies(model: Model) -> Ints:
    """Returns where each car's path begins among the nodes of all."""
    program, pairs = model.program, model.pairs
    first = offsets(np.array([len(model.pool.paths[driver]) for driver in model.drivers]))
    seats = np.repeat(model.pool.seats[model.drivers], np.diff(first))
    aboard, rows = program.columns(first[-1], high=seats), program.rows(first[-1], 0, 0)
    later = np.setdiff1d(np.arange(first[-1]), first)
    program.add(rows, aboard)
    program.add(rows[later], aboard[later - 1], -1)
    program.add(rows[first[model.car] + pairs["on"]], model.rides, -pairs["seats"])
    program.add(rows[first[model.car] + pairs["off"]], model.rides, pairs["seats"])
    return first


def _along(model: Model) -> Floats:
    return np.concatenate([model.pool.along[driver] for driver in model.drivers]) / SECOND


def _times(model: Model, first: Ints) -> tuple[Ints, Floats]:
    """The columns, in seconds, and each car's latest start."""
    latest = np.zeros(len(model.drivers))
    np.maximum.at(latest, model.car, model.closes / SECOND)
    along = _along(model)
    high = along + np.repeat(latest, np.diff(first))
    return model.program.columns(first[-1], low=along, high=high, is_whole=False), latest


def _hold_to_windows(model: Model, pair: Ints, time: Ints, latest: Floats, node: Ints) -> None:
    """If a pair is chosen, the time at the node beside it is within its window."""
    program, along, last = model.program, _along(model)[node], latest[model.car[pair]]
    after, before = program.rows(len(pair), low=along), program.rows(len(pair), high=along + last)
    program.add(after, time[node])
    program.add(after, model.rides[pair], -model.opens[pair] / SECOND)
    program.add(before, time[node])
    program.add(before, model.rides[pair], last - model.closes[pair] / SECOND)
