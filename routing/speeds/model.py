"""A model of travel times, and the network that it makes of some roads."""

from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from routing.graph.districts import InMemory, NewColumn
from routing.graph.kernel import Floats, Ints, frozen
from routing.graph.network import RoadNetwork, build_network
from routing.graph.rhythm import STEADY, WEEK_HOURS
from routing.graph.roads import Roads
from routing.graph.units import HOUR, Progress, no_progress
from routing.speeds.clock import clock_of, hours_ahead
from routing.speeds.spread import USUAL_SPREAD, Spread
from routing.speeds.surroundings import surroundings_of
from routing.speeds.terms import Terms, is_edge_list, terms_of
from routing.speeds.typical import STANDING_S, typical_paces, typical_times
from routing.times import rhythm_in

TYPICAL, LIMITS = "typical", "limits"
CHOICES = (TYPICAL, LIMITS)
_LONGEST_EDGE = 10_000 * HOUR


class SpeedModel(NamedTuple):
    is_typical: bool  # Whether it starts from typical times, or from the edges' as they were read.
    paces: Floats  # For each hour of the week, from Monday.
    standing_s: float  # At both ends of a trip together.
    spread: Spread = USUAL_SPREAD
    keys: Ints = np.empty(0, np.int64)  # Of the terms that trips have shown, ascending.
    effects: Floats = np.empty(0)
    trips: int = 0
    last_trip: int = 0  # When it left.
    # A moment among its trips, and how many hours the clock of the paces was then ahead of UTC.
    # None if the paces go by whichever clock the area has.
    anchor: tuple[int, float] | None = None

    def suits(self, roads: Roads) -> bool:
        """Factors on an edge list's times say nothing about a map's limits, nor the reverse."""
        return self.is_typical != is_edge_list(roads)

    def effects_on(self, terms: Terms) -> Floats:
        effects = np.zeros(len(terms.keys))
        _, there, here = np.intersect1d(terms.keys, self.keys, True, return_indices=True)
        effects[there] = self.effects[here]
        return effects

    def paces_on(self, clock: ZoneInfo) -> Floats:
        """The rush hour stays at the moment at which it was seen, whatever that is now called."""
        if self.anchor is None:
            return self.paces
        hours, shift = np.arange(WEEK_HOURS), hours_ahead(clock, self.anchor[0]) - self.anchor[1]
        return np.asarray(np.interp(hours - shift, hours, self.paces, period=WEEK_HOURS))


AS_READ = SpeedModel(False, np.ones(WEEK_HOURS), 0.0)


def chosen_model(roads: Roads, choice: str, learned: SpeedModel | None = None) -> SpeedModel:
    if learned and learned.suits(roads):
        return learned
    if choice == LIMITS or is_edge_list(roads):
        return AS_READ
    return SpeedModel(True, typical_paces(roads, surroundings_of(roads)), STANDING_S)


def timed_network(
    roads: Roads,
    model: SpeedModel,
    zone: ZoneInfo,
    progress: Progress = no_progress,
    new_column: NewColumn = InMemory,
) -> RoadNetwork:
    """`roads` may have any model's times, but no closures."""
    clock = clock_of(roads, zone)
    paces = model.paces_on(clock)
    time = np.rint(_edge_times(roads, model, float(paces.min()))).clip(max=_LONGEST_EDGE)
    graph = roads.graph._replace(travel_time=frozen(time.astype(np.int32)))
    rhythm = rhythm_in(clock, paces / paces.min()) if np.ptp(paces) else STEADY
    return build_network(roads._replace(graph=graph), None, progress, rhythm, new_column)


def _edge_times(roads: Roads, model: SpeedModel, quickest_pace: float) -> Floats:
    if model.trips:
        terms = terms_of(roads)
        return (terms.times(model.effects_on(terms)) * quickest_pace).clip(min=terms.floor)
    if model.is_typical:
        return typical_times(roads, surroundings_of(roads)).total
    return roads.survey.limit_time.astype(float)
