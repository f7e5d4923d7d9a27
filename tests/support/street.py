"""A street A-B-C-D-E-F-G-H with 60 s between neighbours, and X, which is 60 s off C."""

from functools import cache
from itertools import count

from dispatch.engine.insertion.objectives import LEAST_DETOUR
from dispatch.engine.matcher import Matcher, Policy
from dispatch.engine.plans.features import feature_bits
from dispatch.engine.plans.journey import Journey
from dispatch.engine.plans.moves import without_move
from dispatch.engine.plans.new_trips import offer_trip, shift_trip
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import BREAK, CARPOOL, DROPOFF, END, NEVER, PICKUP, TAXI
from dispatch.engine.validator import violations
from routing.graph.units import SECOND
from tests.support.networks import network_from

NODES = "ABCDEFGHX"
ROADS = ["AB", "BC", "CD", "DE", "EF", "FG", "GH", "CX"]


def clock(text):
    """'8:01' or '8:01:30', as tenths of a second."""
    if text is None:
        return None
    hours, minutes, seconds = [*map(int, text.split(":")), 0][:3]
    return (3600 * hours + 60 * minutes + seconds) * SECOND


def show_time(time):
    minutes, seconds = divmod(time // SECOND, 60)
    return f"{minutes // 60}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def show(trip):
    marks = {PICKUP: " +r{}", DROPOFF: " -r{}", BREAK: " break"}
    return ", ".join(
        f"{NODES[stop.node]} {show_time(stop.time)}" + marks.get(stop.kind, "").format(stop.request)
        for stop in trip.stop_list()
        if not (stop.kind == END and stop.floats)
    )


@cache
def _network():
    pairs = [tuple(map(NODES.index, road)) for road in ROADS]
    return network_from(
        len(NODES), [(*ends, 600, 500) for a, b in pairs for ends in ((a, b), (b, a))]
    )


class Street:
    def __init__(self):
        self.network = _network()
        self.matcher, self.policy = Matcher(self.network, CARPOOL), Policy()
        self._trips, self._requests = count(1), count(1)

    def offer(self, origin, destination, at, seats=3, has=(), **rules):
        journey = _journey(next(self._trips), origin, destination, at, seats, has, **rules)
        self.matcher.put(offer_trip(self.network, journey))
        return journey.id

    def taxi(self, node, at="8:00", seats=4, has=(), until=None, end=None, breaks=(), **more):
        if self.matcher.mode != TAXI:
            self.matcher = Matcher(self.network, TAXI, keeps_to_plan=True)
            self.policy = Policy(LEAST_DETOUR)
        trip = shift_trip(
            self.network,
            next(self._trips),
            NODES.index(node),
            seats=seats,
            features=feature_bits(has),
            starts=clock(at),
            ends=clock(until) or NEVER,
            end_node=end and NODES.index(end),
            breaks=[(clock(begin), clock(finish)) for begin, finish in breaks],
            **more,
        )
        self.matcher.put(trip)
        return trip.id

    def request(self, origin, destination, at, now=None, seats=1, needs=(), excluded=(), **rules):
        """Book it. Returns the trip's id, or the refusal's code."""
        journey = _journey(next(self._requests), origin, destination, at, seats, needs, **rules)
        now = clock(now or (at if self.matcher.mode == TAXI else "0:00"))
        try:
            self.last = self.matcher.best_insertion(journey, self.policy, now, excluded)
        except Refusal as refusal:
            return refusal.code
        trip = without_move(self.network, self.last.trip)
        assert violations(trip, self.network) == []
        self.matcher.put(trip)
        return self.last.trip.id

    def change(self, trip_id, how, *arguments):
        trip = how(self.network, self.matcher.trip(trip_id), *arguments)
        assert violations(trip, self.network, may_wait=True) == []
        self.matcher.put(trip)
        return trip

    def plan(self, trip_id):
        return show(self.matcher.trip(trip_id))


def _journey(
    number,
    origin,
    destination,
    at,
    seats,
    features,
    wait=0,
    detour=0.5,
    stop=0,
    before=None,
    by=None,
    aboard=None,
    alone=False,
):
    return Journey(
        number,
        NODES.index(origin),
        NODES.index(destination),
        clock(at),
        clock(before),
        clock(by),
        wait * SECOND,
        detour,
        aboard and aboard * SECOND,
        stop_time=stop * SECOND,
        seats=seats,
        features=feature_bits(features),
        alone=alone,
    )
