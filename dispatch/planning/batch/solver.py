"""The plan that serves most, with a bound that holds whenever the search stops."""

from collections.abc import Callable, Iterator
from math import floor
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from dispatch.planning.batch.local import LocalSearch
from dispatch.planning.batch.models import PAPER_MODELS, Formulation, Model, tight
from dispatch.planning.batch.pairs import Pool, served_in
from routing.graph.kernel import Flags, Ints
from routing.graph.units import SECOND

CORE = "core"
METHODS = (CORE, *PAPER_MODELS)
MOST_USERS, LEAST_DRIVING = BATCH_OBJECTIVES = "most-users", "least-driving"
TIME_LIMIT_S = 60

SecondsLeft = Callable[[], float]

_SWEEPS = 200
_TEMPERATURES = np.geomspace(0.3, 0.08, 10).tolist()


class Outcome(NamedTuple):
    plan: Ints
    served: int
    bound: int


def solve(
    pool: Pool,
    seconds_left: SecondsLeft,
    method: str = CORE,
    objective: str = MOST_USERS,
    seed: int = 0,
) -> Outcome:
    """With LEAST_DRIVING, the second half of the time goes to sparing drives at no user's cost."""
    if not len(pool.pairs):
        return Outcome(np.zeros(0, np.int64), 0, 0)
    kept = seconds_left() / 2 if objective == LEAST_DRIVING else 0
    if method == CORE:
        plan, bound = _by_cores(pool, lambda: seconds_left() - kept, seed)
    else:
        everyone = served_in(pool, every_pair := np.arange(len(pool.pairs)))
        plan, bound = _most_of(
            pool, everyone, every_pair, PAPER_MODELS[method], seconds_left() - kept
        )
    if objective == LEAST_DRIVING:
        plan = _least_driving(pool, plan, PAPER_MODELS.get(method, tight), seconds_left, seed)
    return Outcome(plan, _count(pool, plan), bound)


def _by_cores(pool: Pool, seconds_left: SecondsLeft, seed: int) -> tuple[Ints, int]:
    """Local search finds the plan, and also the core: the users who compete for too few matches.

    Serving only the core is a far smaller problem. Its optimum, plus all other users, is a bound.
    If that is not reached, whoever the core's optimum displaces joins the core.
    """
    search = LocalSearch(pool, seed)
    search.match()
    has_pair, best = search.degree > 0, search.plan
    core, bound, sweeps = np.zeros_like(has_pair), int(has_pair.sum()), _SWEEPS
    while _count(pool, best) < bound and seconds_left() > 0:
        for temperature in _TEMPERATURES:
            search.sweep(sweeps if seconds_left() > 0 else 0, temperature)
            best = max(best, search.plan, key=lambda each: _count(pool, each))
        search.restart(best)
        search.was_unserved[:] = ~served_in(pool, best)
        search.sweep(sweeps, 0.0)
        best, core = search.plan, core | (search.was_unserved & has_pair)
        plans, missing = [best], 0
        for users, among in _parts(pool, core, ~served_in(pool, best)):
            if seconds_left() > 0:
                plan, most = _most_of(pool, users, among, tight, seconds_left() / 3, best)
                plans.append(plan)
                missing += int(users.sum()) - most
        bound = min(bound, int(has_pair.sum()) - missing)
        search.restart(np.concatenate(plans))
        core |= has_pair & ~served_in(pool, search.plan)
        best = max(best, search.plan, key=lambda each: _count(pool, each))
        sweeps = min(2 * sweeps, 16 * _SWEEPS)
    return best, bound


def _parts(pool: Pool, core: Flags, is_unserved: Flags) -> Iterator[tuple[Flags, Ints]]:
    """The components of the pairs that touch the core: their users in the core, and the pairs.

    One whose users are all served has nothing to gain, and one that is small comes early.
    """
    driver, rider = pool.pairs["driver"], pool.pairs["rider"]
    among = np.flatnonzero(core[driver] | core[rider])
    graph = coo_matrix((np.ones(len(among)), (driver[among], rider[among])), (len(core),) * 2)
    part = connected_components(graph, directed=False)[1]
    sizes = np.bincount(part)
    for each in sorted(np.unique(part[core & is_unserved]), key=sizes.__getitem__):
        yield core & (part == each), among[part[driver[among]] == each]


def _most_of(
    pool: Pool,
    users: Flags,
    among: Ints,
    formulate: Formulation,
    seconds: float,
    start: Ints | None = None,
) -> tuple[Ints, int]:
    """A plan for as many of some users as can be, and a bound on their number."""
    formulate(model := Model(pool, among, 1.0 * users, np.zeros(len(users))))
    plan, bound = _solved(model, seconds, start)
    return plan, floor(min(bound, users.sum()) + 1e-4)


def _least_driving(
    pool: Pool, plan: Ints, formulate: Formulation, seconds_left: SecondsLeft, seed: int
) -> Ints:
    """Each user who rides spares their own direct drive."""

    def worth(each: Ints) -> tuple[int, int]:
        return _count(pool, each), int(pool.direct[pool.pairs["rider"][each]].sum())

    search = LocalSearch(pool, seed)
    search.users["ride_value"] = pool.direct / (10 * pool.direct.max() + 1)
    search.restart(plan)
    for temperature in np.geomspace(0.01, 0.0005, 20).tolist():
        search.sweep(5 * _SWEEPS if seconds_left() > 0 else 0, temperature)
        plan = max(plan, search.plan, key=worth)
    model = Model(pool, np.arange(len(pool.pairs)), 0.0 * pool.direct, pool.direct / SECOND)
    formulate(model)
    model.program.add(model.program.rows(1, low=_count(pool, plan)), model.serves)
    return max(plan, _solved(model, seconds_left(), plan)[0], key=worth)


def _solved(model: Model, seconds: float, start: Ints | None) -> tuple[Ints, float]:
    given = None if start is None else (model.rides, 1.0 * np.isin(model.among, start))
    values, bound, _ = model.program.maximise(seconds, given)
    return model.among[:0] if values is None else model.among[values[model.rides] > 0.5], bound


def _count(pool: Pool, plan: Ints) -> int:
    return int(served_in(pool, plan).sum())
