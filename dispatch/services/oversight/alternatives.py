"""Which other vehicles could take one ride, and why the rest cannot."""

from dispatch.engine.insertion import explaining
from dispatch.engine.insertion.explaining import Obstacle, Verdict, verdicts
from dispatch.engine.plans.features import FEATURES, feature_bits
from dispatch.engine.plans.trip import BREAK, CARPOOL, DROPOFF, NOBODY, PICKUP, Stop
from dispatch.models import Match, Trip
from dispatch.models.matches import ACTIVE
from dispatch.services.matching.nearby import nearest_trips
from dispatch.services.matching.wishes import request_stops
from dispatch.services.store.margins import margin_of
from dispatch.services.store.plan_rows import Plan, current_plans, read_plans
from dispatch.services.store.sql.reads import excluded_trips
from riders.models import Rider, RideRequest, Service
from routing.graph.units import MINUTE, SECOND
from routing.models import Area
from routing.network_files import network_of


def active_match(request: RideRequest) -> Match | None:
    return request.matches.filter(status__in=ACTIVE).select_related("trip").first()


def state_of(request: RideRequest) -> str:
    """What a page showed of a ride."""
    match = active_match(request)
    return f"{request.status} {match.pk if match else ''}".strip()


def is_assignable(request: RideRequest, match: Match | None) -> bool:
    if request.parent_id or request.has_itinerary:
        return False
    return not match.arrived_at if match else request.status == RideRequest.Status.WAITING


def services_for(request: RideRequest, match: Match | None) -> list[str]:
    """Those of the trips that could take it."""
    if match:
        return [match.trip.service]
    return sorted(
        {each if each == Service.TAXI else Service.CARPOOL.value for each in request.services}
    )


def other_vehicles(
    area: Area, request: RideRequest, match: Match | None, now: int
) -> list[tuple[Trip, Verdict]]:
    """The nearest other vehicles as things now stand, from the most to the least suitable."""
    found, declined = [], excluded_trips([request])[request.pk]
    for service in services_for(request, match):
        ends = ends_of(area, request, match, service, now)
        ids = [each for each in nearest_trips(area, service, ends, now) if each not in declined]
        trips = list(
            area.trips.select_related("driver")
            .filter(pk__in=ids)
            .exclude(pk=match.trip_id if match else 0)
        )
        plans = current_plans(network_of(area), trips, now)
        found += [(trip, best_place(area, request, plans[trip.pk], ends)) for trip in trips]
    return sorted(found, key=lambda each: _rank(each[1]))


def why_not(verdict: Verdict) -> str:
    return " ".join(_words(each)[0] for each in verdict.obstacles)


def remedy(verdict: Verdict) -> str:
    """What the rider would have to accept."""
    return " and ".join(_words(each)[1] for each in verdict.obstacles) if verdict.has_remedy else ""


def span(time: int) -> str:
    """Rounded up, so that a change by this much is enough."""
    return f"{-(-time // SECOND)} s" if time < 2 * MINUTE else f"{-(-time // MINUTE)} min"


def _words(obstacle: Obstacle) -> tuple[str, str]:
    rule, amount, stop = obstacle
    if stop:
        riders = Rider.objects.filter(requests=stop.request)
        who = "The driver" if stop.request == NOBODY else riders.get().name
        what = " for a break" if stop.kind == BREAK else ""
        return f"{who} would be {span(amount)} late{what}.", ""
    lacks = ", ".join(
        name.replace("_", " ") for at, name in enumerate(FEATURES) if amount >> at & 1
    )
    return {
        explaining.NEEDS: (f"The vehicle lacks: {lacks}.", f"does without {lacks}"),
        explaining.SEATS: (
            f"It has seats for only {amount} of the party.",
            f"travels as a party of {amount}",
        ),
        explaining.SHARING: ("The rider would have to share it.", "agrees to share"),
        explaining.LATER: (
            f"The rider would be {span(amount)} too late.",
            f"allows {span(amount)} more",
        ),
        explaining.EARLIER: (
            f"It passes {span(amount)} too early.",
            f"is ready {span(amount)} earlier",
        ),
        explaining.BUSY: ("It is full, private or on a break at that time.", ""),
    }[rule]


def _rank(verdict: Verdict) -> tuple[tuple[bool, int, int], bool, int]:
    return (
        verdict.distance,
        verdict.is_risky,
        verdict.added_delay if verdict.trip.mode == CARPOOL else verdict.added_driving,
    )


def best_place(area: Area, request: RideRequest, plan: Plan, ends: list[Stop]) -> Verdict:
    needs = feature_bits(request.needs)
    return min(verdicts(network_of(area), plan, ends, needs, margin_of(area)), key=_rank)


def ends_of(
    area: Area, request: RideRequest, match: Match | None, service: str, now: int
) -> list[Stop]:
    """A booked rider's stops carry their promise."""
    if match:
        plan = read_plans([match.trip])[match.trip_id]
        pickup, dropoff = (
            plan.stop_of(request.pk, kind)._replace(locked=False) for kind in (PICKUP, DROPOFF)
        )
    else:
        pickup, dropoff = request_stops(area, request, service)
    return [pickup._replace(earliest=max(pickup.earliest, now)), dropoff]
