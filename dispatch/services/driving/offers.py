"""What a private driver does with an offer."""

from datetime import datetime
from typing import Any

from django.contrib.auth.models import User
from django.utils import timezone

from dispatch.engine.plans.replanning import seen_at
from dispatch.models import Trip
from dispatch.services.driving.closing import close_trip, live_trip, require_empty
from dispatch.services.guards.admission import admit_journey
from dispatch.services.guards.overrides import log_overrides
from dispatch.services.matching.availability import require_private_cars
from dispatch.services.matching.new_offers import open_offers
from dispatch.services.matching.wishes import journey_fields
from dispatch.services.store.change import Change, changing
from drivers.models import Driver, Offer
from routing.graph.geometry import Place


def post_offer(
    driver: Driver,
    origin: Place,
    destination: Place,
    actor: User | None = None,
    override: bool = False,
    **given: Any,
) -> Offer:
    """`given` are fields of Offer."""
    fields = journey_fields(origin, destination, timezone.now(), given, ("driver_wait_s",))
    offer = Offer(driver=driver, **{"stop_s": 0, **fields})
    with changing(offer.area_id, actor) as change:
        require_private_cars(change.area)
        codes = admit_journey(offer, driver.user_id, actor, override)
        open_offers(change, [offer])
        log_overrides(change, codes, offer.trip)
    return offer


def withdraw_offer(offer: Offer, actor: User | None = None) -> None:
    with changing(offer.area_id, actor) as change:
        trip = change.trip(offer.trip.pk)
        if trip.status != Trip.Status.WITHDRAWN:
            require_empty(live_trip(trip))
            close_trip(change, trip, Trip.Status.WITHDRAWN)


def report_departure(offer: Offer, actor: User | None = None, at: datetime | None = None) -> None:
    with changing(offer.area_id, actor) as change:
        _date_back(change, offer, at)
        depart(change, live_trip(change.trip(offer.trip.pk)))


def depart(change: Change, trip: Trip) -> None:
    if trip.status == Trip.Status.PLANNED:
        plan = change.plan(trip)
        start = plan.stop_list()[0]
        change.record_stop(trip, start)
        change.replan(trip, seen_at(change.network, plan, start.node, change.now))
        change.set_trip_status(trip, Trip.Status.UNDER_WAY)


def complete_offer(offer: Offer, actor: User | None = None, at: datetime | None = None) -> None:
    with changing(offer.area_id, actor) as change:
        _date_back(change, offer, at)
        trip = change.trip(offer.trip.pk)
        if trip.status != Trip.Status.COMPLETED:
            require_empty(live_trip(trip), and_unbooked=True)
            change.record_stop(trip, change.plan(trip).stop_list()[-1])
            close_trip(change, trip, Trip.Status.COMPLETED)


def _date_back(change: Change, offer: Offer, at: datetime | None) -> None:
    """For a report that could not be sent when it was made."""
    if at:
        change.date_back(min(max(at, offer.created_at), change.moment))
