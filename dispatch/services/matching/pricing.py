"""A seat, and what its rider pays for it."""

from typing import NamedTuple

from dispatch.engine.matcher import Insertion
from dispatch.engine.money.fares import Tariff, fare
from dispatch.engine.money.prices import Deal, Pricing, deal_for
from dispatch.engine.plans.costs import UNIT
from dispatch.engine.plans.journey import Journey
from dispatch.engine.plans.places import driven_by
from dispatch.engine.plans.trip import PICKUP, TAXI
from dispatch.services.store.sql.reads import uncovered_cost
from riders.models import Wish
from routing.models import Area
from routing.models.zoning import zones_of
from routing.network_files import network_of


class Seat(NamedTuple):
    """Money is in minor units."""

    journey: Journey
    insertion: Insertion
    price: int
    saving: int | None = None  # The rider's, against driving alone.
    driver_gain: int = 0
    discount: int = 0  # What a concession has taken off the price.

    def at_most(self, price: int) -> "Seat":
        less = max(0, self.price - price)
        if self.saving is None:
            return self._replace(price=self.price - less)
        return Seat(
            self.journey,
            self.insertion,
            self.price - less,
            self.saving + less,
            self.driver_gain - less,
        )


def pricing_of(area: Area) -> Pricing:
    return Pricing(area.cost_share, area.max_cost_share, UNIT)


def priced(area: Area, wish: Wish, journey: Journey, insertion: Insertion, access: int = 0) -> Seat:
    """`access` is what the rider's own way to a carpool and onward costs."""
    network = driven_by(network_of(area), insertion.trip.mode)
    if insertion.trip.mode != TAXI:
        deal = deal_for(network, journey, insertion.trip, pricing_of(area), access)
        return carpool_seat(journey, insertion, deal)
    if area.fare_kind == Area.FareKind.DISTANCE:
        tariff = Tariff(
            area.fare_base, area.fare_per_km, area.fare_per_minute, area.pooling_discount
        )
        pickup = insertion.trip.stop_of(journey.id, PICKUP)
        direct = network.drive(journey.origin, journey.destination, pickup.time)
        own, fares = fare(tariff, *direct, not journey.alone), 1
    else:
        own = _fare_each(area, wish)
        fares = max(1, wish.seats - wish.attendants * area.attendants_ride_free)
    discount = int(own * area.concession_discount + 0.5) if wish.concession else 0
    return Seat(journey, insertion, own * fares - discount, discount=discount)


def _fare_each(area: Area, wish: Wish) -> int:
    if area.fare_kind == Area.FareKind.FLAT:
        return area.fare_base
    zones = zones_of(area)
    by_zone = zones.link(zones.zone_of(wish.origin), zones.zone_of(wish.destination)).fare
    return area.fare_base if by_zone is None else by_zone


def carpool_seat(journey: Journey, insertion: Insertion, deal: Deal) -> Seat:
    """All the riders together never pay more than the driver's costs."""
    deal = deal.without_profit(uncovered_cost(insertion.trip.id) * UNIT, UNIT)
    money = deal.price // UNIT, deal.rider_gain // UNIT, -(-deal.driver_gain // UNIT)
    return Seat(journey, insertion, *money)
