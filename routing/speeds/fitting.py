"""The likeliest factors, paces and standing time for trips whose routes are known.

A trip takes `standing + pace * the sum of its edges' times`. The loss is on the logarithm of that,
and the further off a trip is, the less it pulls. Each unknown is tied to where it started.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.sparse import csr_matrix

from routing.graph.kernel import Flags, Floats
from routing.graph.rhythm import WEEK_HOURS
from routing.graph.units import SECOND
from routing.speeds.terms import Terms
from routing.speeds.typical import BUSYNESS

_STEPS, _NO_GAIN = 80, 0.01
# In dense traffic the trips hardly tell standing from crawling, but nobody boards in no time.
_STANDING_LEEWAY_S, _STANDING_RANGE_S = 20.0, np.array([40.0, 180.0])
# How hard a pace is held at 1 or more, under which edges would be driven faster than their floor.
_PACE_STIFFNESS = 10.0


class Values(NamedTuple):
    effects: Floats
    log_paces: Floats
    standing_s: float

    def toward(self, other: "Values", share: float) -> "Values":
        return Values._make(a + share * (b - a) for a, b in zip(self, other, strict=True))  # type: ignore[operator]


class Evidence(NamedTuple):
    routes: csr_matrix  # Trips by edges.
    hours: csr_matrix  # Trips by hours of the week: the share that was driven in each.
    real_s: Floats

    def only(self, kept: Flags) -> "Evidence":
        return Evidence(self.routes[kept], self.hours[kept], self.real_s[kept])

    def expected_s(self, terms: Terms, values: Values) -> Floats:
        base_s = self.routes @ terms.times(values.effects) / SECOND
        expected: Floats = values.standing_s + np.exp(self.hours @ values.log_paces) * base_s
        return np.maximum(expected, 1 / SECOND)


def fit(terms: Terms, evidence: Evidence, prior: Values, start: Values, noise: float) -> Values:
    """`noise` is how far the logarithm of a trip's time strays by chance."""
    problem = _Problem(terms, evidence, prior, noise)
    found = minimize(
        problem.loss_and_slope,
        problem.packed(start),
        jac=True,
        method="L-BFGS-B",
        bounds=problem.bounds(),
        options={"maxiter": _STEPS, "ftol": _NO_GAIN / len(evidence.real_s)},
    )
    return problem.unpacked(found.x)


class _Problem:
    """Only the edges that were driven, and their terms. Unknowns are scaled to be equally stiff."""

    def __init__(self, terms: Terms, evidence: Evidence, prior: Values, noise: float) -> None:
        edges = np.flatnonzero(evidence.routes.getnnz(axis=0))
        exposure = terms.exposure[edges]
        self._seen = seen = np.flatnonzero(exposure.getnnz(axis=0))
        self._terms = Terms(
            terms.guess[edges],
            terms.floor[edges],
            exposure[:, seen],
            terms.keys[seen],
            terms.leeway[seen],
        )
        self._evidence = evidence._replace(routes=evidence.routes[:, edges])
        self._backward = self._evidence.routes.T, evidence.hours.T, self._terms.exposure.T
        self._prior, self._noise = prior, noise
        self._shapes, shape_leeway = _rhythm_shapes()
        self._leeway = np.concatenate([self._terms.leeway, shape_leeway, [_STANDING_LEEWAY_S]])
        self._scale = (self._leeway**-2 + self._information() / noise**2) ** -0.5

    def packed(self, values: Values) -> Floats:
        effects, log_paces = (
            values.effects - self._prior.effects,
            values.log_paces - self._prior.log_paces,
        )
        standing_s = values.standing_s - self._prior.standing_s
        moves: Floats = np.concatenate(
            [effects[self._seen], log_paces @ self._shapes, [standing_s]]
        )
        moves /= self._scale
        return moves

    def unpacked(self, unknowns: Floats) -> Values:
        values, effects = self._values(unknowns), self._prior.effects.copy()
        effects[self._seen] = values.effects
        return values._replace(effects=effects)

    def bounds(self) -> Bounds:
        low, high = np.full(len(self._scale), -np.inf), np.full(len(self._scale), np.inf)
        low[-1], high[-1] = _STANDING_RANGE_S - self._prior.standing_s
        return Bounds(low / self._scale, high / self._scale)

    def loss_and_slope(self, unknowns: Floats) -> tuple[float, Floats]:
        (routes, hours, real_s), values = self._evidence, self._values(unknowns)
        times, pace = self._terms.times(values.effects), np.exp(hours @ values.log_paces)
        driving_s = pace * (routes @ times) / SECOND
        expected_s = np.maximum(values.standing_s + driving_s, 1 / SECOND)
        miss = np.log(expected_s / real_s) / self._noise
        doubt = 1 + miss**2 / 2
        too_quick = np.minimum(values.log_paces, 0)
        stiffness = _PACE_STIFFNESS * len(real_s) / WEEK_HOURS / self._noise**2
        strain = unknowns * self._scale / self._leeway

        to_edges, to_hours, to_terms = self._backward
        by_second = miss / doubt / self._noise / expected_s
        by_edge = to_edges @ (by_second * pace) * times * (times > self._terms.floor) / SECOND
        by_hour = to_hours @ (by_second * driving_s) + stiffness * too_quick
        slope = [to_terms @ by_edge, by_hour @ self._shapes, [by_second.sum()]]
        loss = np.log(doubt).sum() + (stiffness * (too_quick**2).sum() + (strain**2).sum()) / 2
        return float(loss), (np.concatenate(slope) + strain / self._leeway) * self._scale

    def _values(self, unknowns: Floats) -> Values:
        effects, shapes, standing = np.split(unknowns * self._scale, [len(self._seen), -1])
        return Values(
            self._prior.effects[self._seen] + effects,
            self._prior.log_paces + self._shapes @ shapes,
            self._prior.standing_s + float(standing[0]),
        )

    def _information(self) -> Floats:
        """Roughly how many whole trips bear on each unknown."""
        routes, hours, real_s = self._evidence
        shares = routes.T @ (1 / np.maximum(routes @ self._terms.guess, 1)) * self._terms.guess
        on_terms = self._terms.exposure.power(2).T @ shares
        on_shapes = (hours.T @ np.ones(len(real_s))) @ self._shapes**2
        return np.concatenate([on_terms, on_shapes, [(real_s**-2.0).sum()]])


@cache
def _rhythm_shapes() -> tuple[Floats, Floats]:
    """Independent ways in which a week may differ from its prior, and the leeway of each.

    Through them an hour without trips follows its neighbours, the same hour of like days, and the
    swing of the whole week.
    """
    hour = np.arange(WEEK_HOURS)
    is_weekend = hour >= 5 * 24

    def nearness(period: int, width: float) -> Floats:
        apart = (hour[:, None] - hour + period / 2) % period - period / 2
        near: Floats = np.exp(-((apart / width) ** 2) / 2)
        return near

    like_days = np.where(is_weekend[:, None] == is_weekend, 1, 0.2)
    covariance = (
        0.1**2
        + 0.3**2 * np.outer(BUSYNESS, BUSYNESS)
        + 0.08**2 * like_days * (nearness(24, 1.5) + nearness(24, 0.3))
        + 0.04**2 * (nearness(WEEK_HOURS, 3) + np.eye(WEEK_HOURS) / 2)
    )
    variances, shapes = np.linalg.eigh(covariance)
    return shapes, np.sqrt(variances)
