"""Make trips of offers, so that riders can be matched to them."""

from dataclasses import replace

from dispatch.engine.plans.costs import UNIT
from dispatch.engine.plans.journey import cost_alone
from dispatch.engine.plans.new_trips import offer_trip
from dispatch.engine.plans.refusals import Refusal
from dispatch.models import Trip
from dispatch.services.matching.wishes import offer_journey
from dispatch.services.store.change import Change
from dispatch.services.store.plan_rows import Plan
from drivers.models import Offer
from riders.models import Service
from routing.times import moment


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
        own_cost=cost_alone(change.network, journey) // UNIT,
        ends_at=moment(deadline),
    )
    return trip, plan
