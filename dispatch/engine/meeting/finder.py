"""Meeting points on the trips of a matcher."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dispatch.engine.index.leg_bounds import LEG
from dispatch.engine.insertion.search import MATCHED, REFUSALS, Query, Search
from dispatch.engine.matcher import Insertion, Matcher, Policy
from dispatch.engine.meeting.exact import search_slots
from dispatch.engine.meeting.heuristics import Sides, search_between_dummies
from dispatch.engine.meeting.passings import ANY
from dispatch.engine.meeting.slots import bound_slots, slots_near
from dispatch.engine.meeting.spots import (
    access_rates,
    dearest_access,
    door,
    spots_near,
    window_of,
    within_reach,
)
from dispatch.engine.meeting.state import CHOICE, PASSING, Meeting, Window
from dispatch.engine.money.prices import Deal, Pricing, bargain_of
from dispatch.engine.plans.costs import Bargain, Terms
from dispatch.engine.plans.journey import Journey, limits_of, wished_departure
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import NEVER
from routing.graph.dijkstra import new_frontier
from routing.graph.heap import HEAP_ITEM
from routing.graph.hub_tables import new_hub_table
from routing.graph.kernel import Flags, Records
from routing.graph.modes import CAR, FOOT
from routing.graph.units import NO_WEIGHT, Rates

EXACT, BSA, SPOA, DOOR_TO_DOOR = METHODS = "exact", "bsa", "spoa", "door-to-door"
SAVING, GLOBAL = MEETING_OBJECTIVES = "saving", "global"

# For a taxi, a second of driving weighs as much as ten of walking.
_DRIVING, _WALKING = Terms(Rates(10, 0)), Rates(1, 0)


@dataclass(frozen=True, slots=True)
class MeetingPolicy:
    method: str = EXACT
    objective: str = SAVING
    pricing: Pricing = Pricing()  # noqa: RUF009 - It is a tuple.
    allowed: Flags | None = None  # By node. Without it, wherever a car may stop.


class Stretch(NamedTuple):
    """The rider's own way to the pickup, or from the drop-off."""

    time: int
    metres: int
    cost: int


class Rendezvous(NamedTuple):
    insertion: Insertion
    there: Stretch
    onward: Stretch
    deal: Deal


@dataclass(frozen=True, slots=True)
class _Ask:
    request: Journey
    now: int
    excluded: Collection[int]
    bargain: Bargain
    access_rates: Rates
    allowed: tuple[Flags, Flags]  # For the pickup, and for the drop-off.
    method: str = EXACT
    objective: str = SAVING
    offer: int | None = None
    terms: Terms | None = None  # In place of each driver's own.


class MeetingFinder:
    """Its searches change nothing: `put` an answer's trip to book it."""

    def __init__(self, matcher: Matcher) -> None:
        self._matcher, self._network = matcher, matcher.network
        self._tables = new_hub_table(self._network.spaces), new_hub_table(self._network.spaces)

    def best_match(
        self,
        request: Journey,
        policy: MeetingPolicy,
        now: int = -NEVER,
        excluded: Collection[int] = (),
        offer: int | None = None,
    ) -> Rendezvous:
        """With an `offer` no other is tried, so a heuristic has none to select."""
        bargain, rates = bargain_of(self._network, request, policy.pricing), access_rates(request)
        allowed = self._network.roads.nodes.can_stop if policy.allowed is None else policy.allowed
        how = policy.method, policy.objective, offer
        ask = _Ask(request, now, excluded, bargain, rates, (allowed, allowed), *how)
        most = bargain.alone - bargain.least_gain
        # Where a detour cannot save anything, a match loses at least what the rider spends on it.
        # So a good match among the nearer spots rules out most of the others.
        is_bounded = (policy.method, policy.objective) == (EXACT, SAVING)
        if (
            is_bounded
            and not self._matcher.costed_by_length
            and dearest_access(request) > most // 4
        ):
            with suppress(Refusal):
                found = self._search(ask, most // 4)
                if (loss := bargain.alone - found.deal.saving) <= most // 4:
                    return found
                most = loss
        return self._search(ask, most)

    def best_taxi(
        self,
        request: Journey,
        policy: Policy,
        worth: int,
        allowed: Flags | None = None,
        now: int = -NEVER,
        excluded: Collection[int] = (),
    ) -> Rendezvous:
        """From door to door, unless a walk saves `worth` of driving or is the only way."""
        request = replace(request, access=request.access._replace(mode=FOOT))
        try:
            direct = self._matcher.best_insertion(request, policy, now, excluded)
        except Refusal:
            with suppress(Refusal):
                return self._best_walk(request, NEVER, allowed, now, excluded)
            raise
        with suppress(Refusal):
            pace = self._pace(request, now)
            if (spare := direct.added_driving - round(worth / pace)) >= 0:
                most = round(_DRIVING.rates.per_tenth * pace) * spare
                found = self._best_walk(request, most, allowed, now, excluded)
                if found.there.time or found.onward.time:
                    return found
        return Rendezvous(direct, Stretch(0, 0, 0), Stretch(0, 0, 0), Deal(0, 0, 0))

    def _best_walk(
        self,
        request: Journey,
        most: int,
        allowed: Flags | None,
        now: int,
        excluded: Collection[int],
    ) -> Rendezvous:
        there = onward = self._network.roads.nodes.can_stop
        if allowed is not None:  # A taxi may always come to the door.
            there, onward = allowed.copy(), allowed.copy()
            there[request.origin] = onward[request.destination] = True
        bargain = Bargain(most, 0, max_share=1e6)
        ask = _Ask(request, now, excluded, bargain, _WALKING, (there, onward), terms=_DRIVING)
        return self._search(ask, most)

    def _search(self, ask: _Ask, max_access: int) -> Rendezvous:
        mode, door_to_door = self._matcher.mode, replace(ask.request, max_ride=None)
        search, query = self._matcher.begin(
            door_to_door, Policy(only=ask.offer), ask.now, ask.excluded
        )
        window = window_of(ask.request, limits_of(self._network, door_to_door, mode), mode, ask.now)
        pickups, dropoffs = self._spots(ask, window, max_access)
        meeting = Meeting(
            window,
            ask.bargain,
            pickups,
            dropoffs,
            np.empty(len(pickups), PASSING),
            np.empty(len(dropoffs), PASSING),
            np.empty(len(dropoffs), HEAP_ITEM),
            np.empty(len(search.present), LEG),
            *self._tables,
            np.zeros(1, CHOICE),
        )
        # No ride between two of the spots is shorter.
        shortest = int(pickups["beyond"].min() - dropoffs["time"].max())
        query = query._replace(direct=max(0, shortest))
        self._choose(ask, search, query, meeting, self._slots(ask, search, query, meeting))
        _, pickup, dropoff, loss, price = meeting.choice[0].tolist()
        there, onward = (
            Stretch(*spot.tolist()[1:4]) for spot in (pickups[pickup], dropoffs[dropoff])
        )
        access = there.cost + onward.cost
        deal = Deal(price, ask.bargain.alone - access - price, price - (loss - access))
        return Rendezvous(self._matcher.found(search), there, onward, deal)

    def _spots(self, ask: _Ask, window: Window, max_cost: int) -> tuple[Records, Records]:
        request, spaces, table = ask.request, self._network.spaces, self._tables[0]
        pickups, dropoffs = door(request.origin), door(request.destination)
        if ask.method != DOOR_TO_DOOR:
            mode, limits = self._matcher.modes[request.own_mode], (window.max_travel, max_cost)
            pace = self._pace(request, ask.now)
            pickups = spots_near(
                mode, request, ask.access_rates, *limits, ask.allowed[0], False, pace
            )
            dropoffs = spots_near(
                mode, request, ask.access_rates, *limits, ask.allowed[1], True, pace
            )
        pickups = within_reach(spaces, table, pickups, dropoffs, False, window.max_travel)
        dropoffs = within_reach(spaces, table, dropoffs, pickups, True, window.max_travel)
        if not (len(pickups) and len(dropoffs)):
            raise Refusal("no_meeting_point")
        return pickups, dropoffs

    def _slots(self, ask: _Ask, search: Search, query: Query, meeting: Meeting) -> Records:
        """In order of their bounds."""
        slots = slots_near(self._matcher.index, search, query, meeting)
        own = self._matcher.terms
        terms = [ask.terms] if ask.terms else [own[trip] for trip in slots["trip"].tolist()]
        pace = self._pace(ask.request, ask.now)
        slots["per_tenth"] = [round(each.rates.per_tenth * pace) for each in terms]
        slots["per_metre"] = [each.rates.per_metre for each in terms]
        slots["least_gain"] = [each.least_gain for each in terms]
        bound_slots(search.spaces, meeting, slots, ask.objective == GLOBAL)
        return slots[np.argsort(slots["bound"], kind="stable")]

    def _choose(
        self, ask: _Ask, search: Search, query: Query, meeting: Meeting, slots: Records
    ) -> None:
        is_usable, outcome = slots["stage"] == MATCHED, search.outcome[0]
        outcome["cost"], state = NO_WEIGHT, (self._matcher.index, search, query, meeting)
        if ask.method in (BSA, SPOA):
            simple = slots[is_usable & (slots["boarding"] == slots["alighting"])]
            selected = list(range(len(simple)))
            if ask.offer is None:  # The paper's Algorithms 2 and 3 each tie one end down.
                search_slots(*state, simple, (ANY, ask.request.destination))
                search_slots(*state, simple, (ask.request.origin, ANY))
                selected = meeting.choice["slot"].tolist() if outcome["stage"] == MATCHED else []
            for number in selected:
                search_between_dummies(*state, simple, number, self._sides, ask.method == BSA)
        else:
            search_slots(*state, slots[is_usable], (ANY, ANY))
        if outcome["stage"] != MATCHED:
            # Would it have worked with more seats, other features or a willing driver?
            search_slots(*state, unusable := slots[~is_usable], (ANY, ANY))
            if outcome["stage"] == MATCHED:
                raise Refusal(REFUSALS[unusable["stage"][meeting.choice["slot"][0]]])
            raise Refusal("no_saving" if len(slots) else "no_vehicle")

    def _pace(self, request: Journey, now: int) -> float:
        """All of a match's driving is costed at that of the request's hour."""
        return self._network.pace(max(now, wished_departure(self._network, request)))

    @cached_property
    def _sides(self) -> Sides:
        graph = self._network.roads.graph
        reverse = self._matcher.modes[CAR].reversed
        return Sides(graph, reverse, new_frontier(graph), new_frontier(graph))
