"""Learn a model from trips, and judge it on the most recent ones, which it is not shown."""

from itertools import count
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from scipy.sparse import csr_matrix

from routing.errors import InputError
from routing.graph.csr import offsets
from routing.graph.kernel import Floats, Ints
from routing.graph.network import RoadNetwork
from routing.graph.rhythm import WEEK_HOURS
from routing.graph.roads import Roads
from routing.graph.units import Progress, no_progress
from routing.readers.past_trips import PastTrips
from routing.readers.report import Report
from routing.speeds.clock import clock_of, hours_ahead, hours_of_week
from routing.speeds.fitting import Evidence, Values, fit
from routing.speeds.model import TYPICAL, SpeedModel, chosen_model, timed_network
from routing.speeds.spread import Spread, spread_of
from routing.speeds.terms import terms_of
from routing.speeds.trips import Accuracy, Drives, accuracy_of, believable, expected_s

MIN_TRIPS, MAX_TRIPS = 50, 100_000
_SET_ASIDE, _MIN_SET_ASIDE = 0.2, 20
_ROUNDS, _FOLDS, _MOMENTS = 3, 4, 8
_STEP, _STEPS = "Learning", _ROUNDS + 1 + _FOLDS
# So many trips move a model half of the way to what they say: a guess, and a learned one.
_HALF_TRUST, _HALF_TRUST_IF_LEARNED = 100, 300
_FIRST_NOISE, _LEAST_NOISE = 0.25, 0.05
_MOST_FLATTERY = 1.05  # More is no chance: the trips passed up a better road.


class Trial(NamedTuple):
    """The trips that were set aside, and what was expected of them."""

    departed: Ints
    real_s: Floats
    before_s: Floats
    after_s: Floats

    @property
    def before(self) -> Accuracy:
        return accuracy_of(self.before_s, self.real_s)

    @property
    def after(self) -> Accuracy:
        return accuracy_of(self.after_s, self.real_s)


class Lesson(NamedTuple):
    trips: int
    trial: Trial
    model: SpeedModel | None  # None if it was no better.

    def lines(self) -> list[str]:
        return [
            f"{self.trips:,} good trips. On the latest {len(self.trial.real_s):,}, set aside:",
            f"  before: {self.trial.before}",
            f"  after: {self.trial.after}",
        ]


def learn(
    network: RoadNetwork,
    model: SpeedModel,
    zone: ZoneInfo,
    trips: PastTrips,
    report: Report,
    progress: Progress = no_progress,
    prior: SpeedModel | None = None,
) -> Lesson:
    """`network` is timed by `model`. One that beats it is fitted again, on all the trips.

    `prior` is a model to start from that has seen none of them.
    """
    network = network.for_taxis  # Whose trips these mostly are.
    drives = good_trips(network, trips, report)
    if drives.size < MIN_TRIPS:
        needs = f"Learning needs at least {MIN_TRIPS} good trips, and there are {drives.size}."
        raise InputError("\n".join([needs, *report.lines()]))
    report.note(
        f"Trips left out, because they are older than the latest {MAX_TRIPS:,}",
        count=max(0, drives.size - MAX_TRIPS),
    )
    drives = drives.only(slice(-MAX_TRIPS, None))
    aside = _count_to_set_aside(drives, model)
    older, recent = drives.only(slice(-aside)), drives.only(slice(-aside, None))

    prior = prior or _prior(network.roads, model, drives)
    learner = _Learner(network.roads, prior, zone, trips.is_wall_time, progress)
    candidate = learner.study(older, _ROUNDS)
    trial = Trial(
        recent.departed,
        recent.real_s,
        expected_s(network, model.standing_s, recent),
        expected_s(learner.network, candidate.standing_s, recent),
    )
    better = None
    if trial.after.beats(trial.before):
        better = learner.study(drives, 1)._replace(spread=learner.spread(drives))
    progress(_STEP, _STEPS, _STEPS)
    return Lesson(drives.size, trial, better)


def good_trips(network: RoadNetwork, trips: PastTrips, report: Report) -> Drives:
    drives, skipped = believable(network, trips)
    for cause, names in skipped.items():
        for name in names:
            report.note(f"Trips skipped, because {cause}", name)
    return drives


def _count_to_set_aside(drives: Drives, model: SpeedModel) -> int:
    """If it can be helped, none that the model in use may have been fitted to."""
    share = max(_MIN_SET_ASIDE, round(_SET_ASIDE * drives.size))
    newer = int((drives.departed > model.last_trip).sum())
    return min(share, newer) if newer >= _MIN_SET_ASIDE else share


def _prior(roads: Roads, model: SpeedModel, drives: Drives) -> SpeedModel:
    """New trips refine what was learned. A table that may hold the old ones again replaces it."""
    repeats = drives.departed[0] <= model.last_trip and drives.size >= model.trips
    return model if model.trips and not repeats else chosen_model(roads, TYPICAL)


class _Learner:
    """Routes depend on speeds and speeds on routes, so it finds each from the other in turn."""

    def __init__(
        self,
        roads: Roads,
        prior: SpeedModel,
        zone: ZoneInfo,
        is_wall_time: bool,
        progress: Progress,
    ) -> None:
        self._roads, self._prior, self._zone, self._is_wall_time = roads, prior, zone, is_wall_time
        self._progress, self._steps = progress, count()
        self._terms, self._clock = terms_of(roads), clock_of(roads, zone)
        log_paces = np.log(prior.paces_on(self._clock))
        self._start = Values(prior.effects_on(self._terms), log_paces, prior.standing_s)
        self._values, self._noise = self._start, _FIRST_NOISE
        self.network = timed_network(roads, prior, zone)

    def study(self, drives: Drives, rounds: int) -> SpeedModel:
        """It goes on from the last fit. `network` is then the model's."""
        for _ in range(rounds):
            evidence = self._evidence(drives)
            self._values = self._fit(evidence, self._values)
            misses = np.log(evidence.expected_s(self._terms, self._values) / drives.real_s)
            self._noise = max(_LEAST_NOISE, 1.5 * float(np.median(abs(misses))))
            model = self._model(drives)
            self.network = timed_network(self._roads, model, self._zone)
        model = model._replace(paces=model.paces * self._flattery(drives, evidence))
        self.network = timed_network(self._roads, model, self._zone)
        return model

    def _flattery(self, drives: Drives, fitted: Evidence) -> float:
        """New routes seek out the roads that came out too quick by chance, and so seem quicker."""
        time = self.network.roads.graph.travel_time
        on_new_routes = self._evidence(drives).routes @ time
        return min(
            _MOST_FLATTERY, float((fitted.routes @ time).sum() / max(1, on_new_routes.sum()))
        )

    def spread(self, drives: Drives) -> Spread:
        """Each trip is timed by a fit that lacks it, because a fit is too sure of its own."""
        evidence, expected = self._evidence(drives), np.empty(drives.size)
        for fold in range(_FOLDS):
            is_left_out = np.arange(drives.size) % _FOLDS == fold
            values = self._fit(evidence.only(~is_left_out), self._start)
            trusted = self._start.toward(values, self._trust(drives))
            expected[is_left_out] = evidence.only(is_left_out).expected_s(self._terms, trusted)
        found, trust = spread_of(expected, drives.real_s), self._trust(drives)
        pairs = zip(self._prior.spread, found, strict=True)
        return Spread._make(old + trust * (new - old) for old, new in pairs)

    def _fit(self, evidence: Evidence, start: Values) -> Values:
        self._progress(_STEP, next(self._steps), _STEPS)
        return fit(self._terms, evidence, self._start, start, self._noise)

    def _trust(self, drives: Drives) -> float:
        """A few trips are often of one day or one driver, and so say less than their number."""
        half = _HALF_TRUST_IF_LEARNED if self._prior.trips else _HALF_TRUST
        return drives.size**2 / (drives.size**2 + half**2)

    def _model(self, drives: Drives) -> SpeedModel:
        effects, log_paces, standing_s = self._start.toward(self._values, self._trust(drives))
        middle = int(drives.departed[drives.size // 2])
        return self._prior._replace(
            paces=np.exp(log_paces),
            standing_s=float(standing_s),
            keys=self._terms.keys[effects != 0],
            effects=effects[effects != 0],
            trips=self._prior.trips + drives.size,
            last_trip=max(self._prior.last_trip, int(drives.departed[-1])),
            anchor=None if self._is_wall_time else (middle, hours_ahead(self._clock, middle)),
        )

    def _evidence(self, drives: Drives) -> Evidence:
        paths = [
            self.network.path(*ends).astype(np.int32)
            for ends in zip(drives.source, drives.target, strict=True)
        ]
        edges, first = np.concatenate(paths), offsets(np.array([len(path) for path in paths]))
        shape = drives.size, len(self._roads.graph.head)
        routes = csr_matrix((np.ones(len(edges)), edges, first), shape=shape)
        return Evidence(routes, _hour_shares(self._clock, drives), drives.real_s)


def _hour_shares(clock: ZoneInfo, drives: Drives) -> csr_matrix:
    """By where some evenly spaced moments of each trip fall."""
    along = (np.arange(_MOMENTS) + 0.5) / _MOMENTS
    hours = hours_of_week(clock, drives.departed)[:, None] + drives.real_s[:, None] / 3600 * along
    cells = np.repeat(np.arange(drives.size), _MOMENTS), hours.astype(int).ravel() % WEEK_HOURS
    return csr_matrix((np.full(hours.size, 1 / _MOMENTS), cells), shape=(drives.size, WEEK_HOURS))
