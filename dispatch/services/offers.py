"""What a private driver does with an offer."""

from dataclasses import replace
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone

from dispatch.engine.costs import UNIT, cost
from dispatch.engine.new_trips import offer_trip
from dispatch.engine.refusals import Refusal
from dispatch.engine.replanning import seen_at
from dispatch.models import Trip
from dispatch.services.change import Change, changing
from dispatch.services.journeys import journey_fields, offer_journey
from dispatch.services.plans import Plan
from dispatch.services.trips import close_trip, live_trip, require_empty
from drivers.models import Driver, Offer
from riders.models import Service
from routing.graph.geometry import Place
from routing.times import moment


def post_offer(
    driver: Driver, origin: Place, destination: Place, actor: User | None = None, **given: Any
) -> Offer:
    """`given` are fields of Offer."""
    fields = journey_fields(origin, destination, timezone.now(), given, ("driver_wait_s",))
    offer = Offer(driver=driver, **{"stop_s": 0, **fields})
    with changing(offer.area_id, actor) as change:
        open_offers(change, [offer])
    return offer


def open_offers(change: Change, offers: list[Offer]) -> None:
    planned = [_trip_for(change, offer) for offer in offers]
    Offer.objects.bulk_create(offers, 1000)
    Trip.objects.bulk_create((trip for trip, _ in planned), 1000)
    for trip, plan in planned:
        change.replan(trip, replace(plan, id=trip.pk), has_room=True)
        change.log("trip.planned", trip)


def _trip_for(change: Change, offer: Offer) -> tuple[Trip, Plan]:
    journey = offer_journey(offer, change.area, change.network)
    plan = offer_trip(change.network, journey)
    direct = change.network.time_and_metres(journey.origin, journey.destination)
    if (deadline := plan.stop_list()[-1].latest) < change.now:
        raise Refusal("in_the_past")
    trip = Trip(
        area=change.area,
        service=Service.CARPOOL,
        driver=offer.driver,
        offer=offer,
        vehicle=offer.vehicle,
        seats=offer.seats,
        features=offer.features,
        stop_s=offer.stop_s,
        auto_accept=offer.auto_accept,
        patience_s=offer.driver_wait_s,
        terms=[*plan.terms.rates, plan.terms.least_gain],
        own_cost=cost(journey.rates, *direct) // UNIT,
        ends_at=moment(deadline),
    )
    return trip, plan


def withdraw_offer(offer: Offer, actor: User | None = None) -> None:
    with changing(offer.area_id, actor) as change:
        trip = change.trip(offer.trip.pk)
        if trip.status != Trip.Status.WITHDRAWN:
            require_empty(live_trip(trip))
            close_trip(change, trip, Trip.Status.WITHDRAWN)


def report_departure(offer: Offer, actor: User | None = None) -> None:
    with changing(offer.area_id, actor) as change:
        depart(change, live_trip(change.trip(offer.trip.pk)))


def depart(change: Change, trip: Trip) -> None:
    if trip.status == Trip.Status.PLANNED:
        plan = change.plan(trip)
        start = plan.stop_list()[0]
        change.record_stop(trip, start)
        change.replan(trip, seen_at(change.network, plan, start.node, change.now))
        change.set_trip_status(trip, Trip.Status.UNDER_WAY)


def complete_offer(offer: Offer, actor: User | None = None) -> None:
    with changing(offer.area_id, actor) as change:
        trip = change.trip(offer.trip.pk)
        if trip.status != Trip.Status.COMPLETED:
            require_empty(live_trip(trip), and_unbooked=True)
            change.record_stop(trip, change.plan(trip).stop_list()[-1])
            close_trip(change, trip, Trip.Status.COMPLETED)
