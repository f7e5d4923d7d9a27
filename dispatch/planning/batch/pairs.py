"""The graph of time-consistent pairs of a driver and a rider."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dispatch.engine.meeting.spots import window_of
from dispatch.engine.plans.features import needs_step_free
from dispatch.engine.plans.journey import Journey, limits_of, wished_departure
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import CARPOOL, NEVER
from routing.graph.clock import Clock, real_times, road_times
from routing.graph.csr import offsets, ranges
from routing.graph.kernel import Flags, Ints, Records, record
from routing.graph.modes import FOOT, Modes, mode_for
from routing.graph.network import RoadNetwork
from routing.graph.rhythm import WEEK_HOURS
from routing.graph.units import HOUR

DRIVER, RIDER, SHIFTER = ROLES = "driver", "rider", "shifter"

_WEEK = WEEK_HOURS * HOUR
PAIR = record(
    driver="i8",
    rider="i8",
    on="i8",  # Positions along the driver's path.
    off="i8",
    opens="i8",  # When the driver may set out for this rider, on the road clock.
    closes="i8",
    seats="i8",
    there="i8",  # The rider's two walks.
    onward="i8",
)
_WISH = record(
    **dict.fromkeys(("earliest", "leave_by", "pickup_by", "arrive_by", "max_travel"), "i8"),
    **dict.fromkeys(("max_aboard", "seats", "needs"), "i8"),
)


class User(NamedTuple):
    """A shifter has both."""

    offer: Journey | None
    request: Journey | None


class Pool(NamedTuple):
    pairs: Records  # In order of driver.
    # These are by user.
    seats: Ints
    direct: Ints
    paths: list[Ints]  # The nodes.
    along: list[Ints]  # The ticks of the road clock from the start to each.


class _Walks(NamedTuple):
    """For each node, the riders who can walk between it and one of their ends."""

    first: Ints
    rider: Ints
    time: Ints

    def nearest(self, path: Ints, is_dropoff: bool) -> tuple[Ints, Ints, Ints]:
        """The riders near a path, their nearest positions and their walks. Ties ride furthest."""
        count = self.first[path + 1] - self.first[path]
        found, position = ranges(self.first[path], count), np.repeat(np.arange(len(path)), count)
        order = np.lexsort((-position if is_dropoff else position, self.time[found]))
        riders, first = np.unique(self.rider[found][order], return_index=True)
        return riders, position[order][first], self.time[found][order][first]


def pool_of(
    network: RoadNetwork, users: Sequence[User], now: int = -NEVER, allowed: Flags | None = None
) -> Pool:
    """`allowed` are the nodes at which riders may be met."""
    journeys = [user.offer or user.request for user in users]
    leaves = [max(now, wished_departure(network, each)) if each else 0 for each in journeys]
    direct = [
        network.drive(each.origin, each.destination, time)[0] if each else 0
        for each, time in zip(journeys, leaves, strict=True)
    ]
    wishes = np.zeros(len(users), _WISH)
    for number, (_, request) in enumerate(users):
        with suppress(Refusal):
            if request:
                limits = limits_of(network, replace(request, max_ride=None), CARPOOL)
                window = window_of(request, limits, CARPOOL, now)
                wishes[number] = *window, request.seats, request.features
    allowed = network.roads.nodes.can_stop if allowed is None else allowed
    modes = Modes(network.roads)
    walks = [_walks(modes, users, wishes, allowed, is_dropoff) for is_dropoff in (False, True)]
    pool = Pool(
        np.zeros(0, PAIR), np.zeros(len(users), np.int64), np.array(direct, np.int64), [], []
    )
    graph, found = network.roads.graph, [b""]
    for number, (offer, _) in enumerate(users):
        ends = (offer.origin, offer.destination) if offer else (0, 0)
        edges, along = network.route(*ends, leaves[number])
        pool.paths.append(np.append(ends[0], graph.head[edges]))
        pool.along.append(along)
        with suppress(Refusal):
            if offer:
                pool.seats[number] = offer.seats
                found.append(_pairs(network, pool, number, offer, wishes, walks, now).tobytes())
    return pool._replace(pairs=np.frombuffer(b"".join(found), PAIR).copy())


def served_in(pool: Pool, plan: Ints) -> Flags:
    """By user."""
    is_served = np.zeros(len(pool.seats), bool)
    is_served[pool.pairs["driver"][plan]] = is_served[pool.pairs["rider"][plan]] = True
    return is_served


def _walks(
    modes: Modes, users: Sequence[User], wishes: Records, allowed: Flags, is_dropoff: bool
) -> _Walks:
    parts = [np.zeros((3, 0), np.int64)]
    for number, (_, request) in enumerate(users):
        if request and (longest := int(wishes["max_travel"][number])) > 0:
            node, access = request.destination if is_dropoff else request.origin, request.access
            foot = modes[mode_for(FOOT, needs_step_free(request.features))]
            near = foot.road_nodes_around(node, access.kmh, longest, access.max_metres, is_dropoff)
            part = np.array([near.node, np.full(len(near.node), number), near.time])
            parts.append(part[:, allowed[near.node]])
    node, rider, time = np.concatenate(parts, axis=1)
    order = np.argsort(node, kind="stable")
    return _Walks(offsets(np.bincount(node, minlength=len(allowed))), rider[order], time[order])


def _pairs(
    network: RoadNetwork,
    pool: Pool,
    driver: int,
    offer: Journey,
    wishes: Records,
    walks: list[_Walks],
    now: int,
) -> Records:
    """Each window is shifted to the driver's start, so two riders fit if their windows meet."""
    path, along = pool.paths[driver], pool.along[driver]
    limits = limits_of(network, offer, CARPOOL, is_driver=True)
    boarding, alighting = walks[0].nearest(path, False), walks[1].nearest(path, True)
    riders, first, second = np.intersect1d(boarding[0], alighting[0], True, return_indices=True)
    on, there, off, onward = (
        boarding[1][first],
        boarding[2][first],
        *(each[second] for each in alighting[1:]),
    )
    wish, ride = wishes[riders], along[off] - along[on]
    clock, near = network.clock, wish["earliest"] + there
    opens = np.maximum(road_times(clock, near) - along[on], network.tick(max(limits.earliest, now)))
    closes = road_times(clock, wish["leave_by"] + there) - along[on]
    closes = np.minimum(closes, road_times(clock, wish["arrive_by"] - onward) - along[off])
    closes = np.minimum(closes, network.tick(limits.leave_by))
    # The hour may make the ride too long at one end of the window. Then only the other is kept.
    longest = np.minimum(wish["max_aboard"], wish["max_travel"] - there - onward)
    fits_first, fits_last = (
        _time_aboard(clock, start + along[on], ride, near) <= longest
        for start in (opens, np.clip(closes, opens, opens + _WEEK))
    )
    fits = (on < off) & (opens <= closes) & (riders != driver) & (wish["seats"] <= offer.seats)
    fits &= fits_first | fits_last
    opens, closes = np.where(fits_first, opens, closes), np.where(fits_last, closes, opens)
    fits &= (wish["needs"] & ~offer.features) == 0
    columns = (
        np.full(len(riders), driver),
        riders,
        on,
        off,
        opens,
        closes,
        wish["seats"],
        there,
        onward,
    )
    pairs: Records = np.rec.fromarrays(columns, PAIR)[fits]
    return pairs


def _time_aboard(clock: Clock, boards: Ints, ticks: Ints, near: Ints) -> Ints:
    """`boards` is on the road clock, and the rider is ready from `near`."""
    begins = np.maximum(real_times(clock, boards, near), near)
    return real_times(clock, boards + ticks, begins) - begins
