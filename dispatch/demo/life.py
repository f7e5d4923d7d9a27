"""Simulated taxis, drivers and riders. They act through the same services as real ones."""

from contextlib import suppress
from datetime import timedelta

import numpy as np
from django.db.models import Q, QuerySet
from django.utils import timezone

from dispatch.demo.commuters import commuters_on
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.replanning import as_of
from dispatch.engine.plans.trip import END, NOBODY, PICKUP, START, aboard_before
from dispatch.models import Improvement, Match, Trip
from dispatch.models.trips import LIVE
from dispatch.services.driving import offers, stop_reports
from dispatch.services.driving.positions import record_positions
from dispatch.services.driving.shifts import start_shift
from dispatch.services.fleet.locks import lock_ride
from dispatch.services.jobs.rebalancing import suggestion_for
from dispatch.services.matching.transit.improvements import accept_improvement
from dispatch.services.riding.interventions import reject
from dispatch.services.riding.rides import request_ride
from dispatch.services.store.errors import ConflictError
from dispatch.services.store.plan_rows import Plan, read_plans
from dispatch.services.store.signals import named_lock
from drivers.models import Driver, Position, Taxi
from riders.models import Rider, RideRequest
from routing.graph.geometry import Place
from routing.graph.network import RoadNetwork
from routing.graph.paths import next_node
from routing.graph.units import SECOND
from routing.models import Area
from routing.network_files import network_of
from routing.times import tenths

PREFIX = "simulated-"  # Of the accounts that this module plays.
RIDERS, COMMUTERS = f"{PREFIX}rider-", f"{PREFIX}commuter-"

# The chances at each step. Beat takes one every two seconds.
_NEW_RIDE, _NEW_OFFER = 0.1, 0.08
DOOR_TO_DOOR = [["carpool", "taxi"], ["taxi"], ["taxi"]]
_SERVICES = [*DOOR_TO_DOOR, ["meeting-points", "taxi"], ["transit"]]
# The first taxi of one made-up ride in so many gets stuck, so that there are rescues to be seen.
_UNLUCKY, _STUCK_FOR = 3, timedelta(minutes=12)
_STANDING_OFFERS = 4
_STANDING_CAR = "Demo car"


def animate() -> None:
    with named_lock("demo", wait=False) as is_held:
        areas = Area.objects.filter(taxis__drivers__user__username__startswith=PREFIX).distinct()
        for area in areas if is_held else ():
            step(area, np.random.default_rng())


def step(area: Area, random: np.random.Generator) -> None:
    keep_supply(area, random)
    trips = list(_played_trips(area).select_related("offer", "shift__taxi"))
    plans = read_plans(trips)
    for trip in trips:
        # A person may have cancelled, or a worker replanned, since the plans were read.
        with suppress(ConflictError, Match.DoesNotExist):
            _drive(area, trip, plans[trip.pk])
    played = RideRequest.objects.filter(area=area, rider__user__username__startswith=RIDERS)
    for request in played.filter(improvements__status=Improvement.Status.PROPOSED):
        with suppress(ConflictError):
            accept_improvement(request)
    _favour_visitors(area)
    if random.random() < _NEW_OFFER:
        post_commute(area, random, timedelta(minutes=random.uniform(2, 15)))
    if random.random() < _NEW_RIDE:
        new_ride(area, random, _SERVICES if area.feed_id else _SERVICES[:-1])


def new_ride(area: Area, random: np.random.Generator, wishes: list[list[str]]) -> None:
    rider = Rider.objects.filter(user__username__startswith=RIDERS).order_by("?")[0]
    with suppress(Refusal, ConflictError):
        services = wishes[random.integers(len(wishes))]
        request_ride(rider, *commuters_on(network_of(area)).journey(random), services=services)


def post_commute(area: Area, random: np.random.Generator, leaves_in: timedelta) -> None:
    ends = commuters_on(network_of(area)).journey(random)
    with suppress(Refusal, ConflictError):
        offers.post_offer(_commuter(), *ends, depart_after=timezone.now() + leaves_in, seats=3)


def keep_supply(area: Area, random: np.random.Generator) -> None:
    """Every taxi on a shift, and a few drivers ready at any time for the showcase journey."""
    commuters, now = commuters_on(network_of(area)), timezone.now()
    taxis = Taxi.objects.filter(area=area, drivers__user__username__startswith=PREFIX)
    for taxi in taxis.exclude(
        pk__in=area.trips.filter(status__in=LIVE, shift__isnull=False).values("shift__taxi")
    ):
        with suppress(ConflictError):
            start_shift(
                taxi,
                taxi.drivers.filter(user__username__startswith=PREFIX)[0],
                commuters.journey(random)[0],
            )
    standing = _played_trips(area).filter(
        vehicle=_STANDING_CAR, matches=None, offer__depart_before__gt=now + timedelta(hours=1)
    )
    for _ in range(_STANDING_OFFERS - standing.count()):
        with suppress(Refusal, ConflictError):
            offers.post_offer(
                _commuter(),
                *commuters.showcase(),
                depart_before=now + timedelta(hours=12),
                detour=0.5,
                seats=3,
                vehicle=_STANDING_CAR,
            )


def _favour_visitors(area: Area) -> None:
    """A person who drives gets the rides that people book, and needs no code from a made-up one."""
    driven = area.trips.filter(status=Trip.Status.UNDER_WAY, shift__isnull=False)
    driven = driven.exclude(driver__user__username__startswith=PREFIX)
    if not (trip := driven.select_related("shift").first()):
        return
    is_played = Q(request__rider__user__username__startswith=PREFIX)
    waiting = Match.objects.filter(status=Match.Status.CONFIRMED, arrived_at=None)
    waiting.filter(is_played, trip__in=driven).update(boarding_code="")
    of_people = waiting.filter(~is_played, trip__area=area, trip__service=trip.service)
    for match in of_people.filter(is_locked=False):
        try:
            lock_ride(match.request, trip.shift)
        except (ConflictError, Refusal):  # Made-up riders make way, for the next step.
            for played in waiting.filter(is_played, trip=trip):
                with suppress(ConflictError):
                    reject(played)


def _drive(area: Area, trip: Trip, plan: Plan) -> None:
    if not len(plan.stops):
        return
    now, network = timezone.now(), network_of(area)
    first, following = plan.stop_list()[:2]
    if trip.shift:
        last = trip.shift.taxi.positions.order_by("time").last()
        is_empty = not aboard_before(plan.stops, 1, len(plan.stops))
        is_stuck = following.kind == PICKUP and is_empty and _is_stuck(following.request)
        stuck_at = last.place if last and is_stuck else None
        lat, lon = stuck_at or network.place(
            _taxi_node(network.for_taxis, trip, plan, last, tenths(now))
        )
        record_positions(trip.shift.taxi, [Position(time=now, lat=lat, lon=lon)])
        if stuck_at:
            return
    if trip.offer and first.kind == START:
        if following.kind != END and first.time <= tenths(now):
            offers.report_departure(trip.offer)
    elif following.time <= tenths(now):
        if following.request != NOBODY:
            match = trip.matches.get(request=following.request, status=Match.Status.CONFIRMED)
            if following.kind == PICKUP:
                stop_reports.report_pickup(match, match.boarding_code)
            else:
                stop_reports.report_dropoff(match)
        elif trip.offer:
            offers.complete_offer(trip.offer)


def _is_stuck(request: int) -> bool:
    if request % _UNLUCKY:
        return False
    played = Match.objects.filter(request__rider__user__username__startswith=RIDERS)
    first = played.filter(request=request).order_by("pk").first()
    return bool(first and first.is_active and timezone.now() < first.pickup_from + _STUCK_FOR)


def _taxi_node(
    network: RoadNetwork, trip: Trip, plan: Plan, last: Position | None, now: int
) -> int:
    """An idle taxi follows a suggestion, from its last fix."""
    node = int(as_of(network, plan, now).stops["node"][0])
    if trip.shift and (suggestion := suggestion_for(trip)):
        ends = [last.place if last else network.place(node), Place(**suggestion["place"])]
        source, target = network.any_road.nearest_to_each(ends)[0].tolist()
        return int(next_node(network.hierarchy, network.spaces, source, target, 2 * SECOND)[0])
    return node


def _played_trips(area: Area) -> QuerySet[Trip]:
    return area.trips.filter(status__in=LIVE, driver__user__username__startswith=PREFIX)


def _commuter() -> Driver:
    return Driver.objects.filter(user__username__startswith=COMMUTERS).order_by("?")[0]
