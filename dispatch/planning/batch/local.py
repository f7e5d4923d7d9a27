"""Local search: force a pair into the plan, and throw out whatever it conflicts with."""

from math import log
from typing import NamedTuple

import numpy as np

from dispatch.planning.batch.pairs import Pool
from dispatch.planning.chance import below, new_chance, uniform
from routing.graph.csr import offsets
from routing.graph.kernel import Flags, Ints, Records, kernel, record, signed

NONE = -1
_STIR = 0.1  # The chance that a sweep also moves a user who is served.
_TRIES = 4  # In a sweep, for one who is not.
_USER = record(ride="i8", first_rider="i8", next_rider="i8", seats="i8", ride_value="f8")


class _State(NamedTuple):
    pairs: Records
    users: Records  # The riders of a car are a linked list.
    first_pair: Ints
    own_pairs: Ints  # Each user's, in either role.
    dropped: Ints  # By the present move. The last element counts them.
    chance: Ints


class LocalSearch:
    """A served user is worth 1, and riding `ride_value` more."""

    def __init__(self, pool: Pool, seed: int) -> None:
        pairs, count = pool.pairs, len(pool.seats)
        ends = np.concatenate([pairs["driver"], pairs["rider"]])
        self.degree = np.bincount(ends, minlength=count)
        self.users = np.zeros(count, _USER)
        self.users["seats"] = pool.seats
        own = np.argsort(ends, kind="stable") % len(pairs)
        dropped = np.zeros(count + 1, np.int64)
        self._state = _State(
            pairs, self.users, offsets(self.degree), own, dropped, new_chance(seed)
        )
        self.was_unserved = np.zeros(count, bool)
        self.restart(np.zeros(0, np.int64))

    @property
    def plan(self) -> Ints:
        rides: Ints = self.users["ride"][self.users["ride"] != NONE]
        return np.sort(rides)

    def restart(self, plan: Ints) -> None:
        """A later pair throws out the earlier ones that it conflicts with."""
        self.users["ride"] = self.users["first_rider"] = NONE
        _force_all(self._state, plan.astype(np.int64))

    def match(self) -> None:
        """Start from a maximal matching that takes those with the fewest pairs first."""
        degrees = np.sort([self.degree[self._state.pairs[end]] for end in ("driver", "rider")], 0)
        _match(self._state, np.lexsort(degrees[::-1]))

    def sweep(self, times: int, temperature: float) -> None:
        """`was_unserved` gains whoever is without a match after any of them."""
        _sweep(self._state, times, temperature, self.was_unserved)


@kernel
def _match(state: _State, order: Ints) -> None:
    for pair in order:
        if not (
            _is_served(state, state.pairs[pair].driver)
            or _is_served(state, state.pairs[pair].rider)
        ):
            _add(state, pair)


@kernel
def _force_all(state: _State, plan: Ints) -> None:
    for pair in plan:
        _force(state, pair)


@kernel
def _sweep(state: _State, times: int, temperature: float, was_unserved: Flags) -> None:
    for _ in range(times):
        for user in range(len(state.users)):
            first, count = (
                state.first_pair[user],
                state.first_pair[user + 1] - state.first_pair[user],
            )
            if not count or (_is_served(state, user) and uniform(state.chance) > _STIR):
                continue
            for _ in range(_TRIES):
                pair = state.own_pairs[first + below(state.chance, count)]
                if _force(state, pair) < temperature * log(uniform(state.chance)):
                    _undo(state, pair)
                if _is_served(state, user):
                    break
        for user in range(len(state.users)):
            was_unserved[user] |= not _is_served(state, user)


@kernel
def _is_served(state: _State, user: int) -> bool:
    return bool(state.users[user].ride != NONE or state.users[user].first_rider != NONE)


@kernel
def _force(state: _State, number: int) -> float:
    """Returns the gain."""
    users, pair, gain = state.users, state.pairs[number], 0.0
    state.dropped[-1] = 0
    for user in (pair.rider, pair.driver):
        if users[user].ride != NONE:
            gain += _drop(state, user)
    while users[pair.rider].first_rider != NONE:
        gain += _drop(state, users[pair.rider].first_rider)
    obstacle = _obstacle(state, number)
    while obstacle != NONE:
        gain += _drop(state, obstacle)
        obstacle = _obstacle(state, number)
    return gain + _add(state, number)


@kernel
def _obstacle(state: _State, number: int) -> int:
    """A rider in the car whose window misses the pair's, or who is aboard when a seat is short."""
    users, pair = state.users, state.pairs[number]
    rider = users[pair.driver].first_rider
    while rider != NONE:
        own = state.pairs[users[rider].ride]
        if own.opens > pair.closes or own.closes < pair.opens:
            return signed(rider)
        at = max(own.on, pair.on)
        if at < min(own.off, pair.off):
            taken, aboard, chosen, other = pair.seats, 0, NONE, users[pair.driver].first_rider
            while other != NONE:
                ride = state.pairs[users[other].ride]
                if ride.on <= at < ride.off:
                    taken, aboard = taken + ride.seats, aboard + 1
                    chosen = chosen if below(state.chance, aboard) else other
                other = users[other].next_rider
            if taken > users[pair.driver].seats:
                return chosen
        rider = users[rider].next_rider
    return NONE


@kernel
def _undo(state: _State, number: int) -> None:
    count = state.dropped[-1]
    _drop(state, state.pairs[number].rider)
    for pair in state.dropped[:count]:
        _add(state, pair)


@kernel
def _add(state: _State, number: int) -> float:
    pair = state.pairs[number]
    driver, rider = state.users[pair.driver], state.users[pair.rider]
    rider.ride, rider.next_rider, driver.first_rider = number, driver.first_rider, pair.rider
    return (2 if rider.next_rider == NONE else 1) + float(rider.ride_value)


@kernel
def _drop(state: _State, user: int) -> float:
    rider = state.users[user]
    driver = state.users[state.pairs[rider.ride].driver]
    if driver.first_rider == user:
        driver.first_rider = rider.next_rider
    else:
        before = state.users[driver.first_rider]
        while before.next_rider != user:
            before = state.users[before.next_rider]
        before.next_rider = rider.next_rider
    state.dropped[state.dropped[-1]], rider.ride = rider.ride, NONE
    state.dropped[-1] += 1
    return -(2 if driver.first_rider == NONE else 1) - float(rider.ride_value)
