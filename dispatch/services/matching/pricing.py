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
from routing.models import Area
from routing.network_files import network_of


class Seat(NamedTuple):
    """Money is in minor units."""

    journey: Journey
    insertion: Insertion
    price: int
    saving: int | None = None  # The rider's, against driving alone.
    driver_gain: int = 0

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


def priced(area: Area, journey: Journey, insertion: Insertion, access: int = 0) -> Seat:
    """`access` is what the rider's own way to a carpool and onward costs."""
    network = driven_by(network_of(area), insertion.trip.mode)
    if insertion.trip.mode != TAXI:
        deal = deal_for(network, journey, insertion.trip, pricing_of(area), access)
        return carpool_seat(journey, insertion, deal)
    tariff = Tariff(area.fare_base, area.fare_per_km, area.fare_per_minute, area.pooling_discount)
    pickup = insertion.trip.stop_of(journey.id, PICKUP)
    direct = network.drive(journey.origin, journey.destination, pickup.time)
    return Seat(journey, insertion, fare(tariff, *direct, not journey.alone))


def carpool_seat(journey: Journey, insertion: Insertion, deal: Deal) -> Seat:
    """All the riders together never pay more than the driver's costs."""
    deal = deal.without_profit(uncovered_cost(insertion.trip.id) * UNIT, UNIT)
    money = deal.price // UNIT, deal.rider_gain // UNIT, -(-deal.driver_gain // UNIT)
    return Seat(journey, insertion, *money)
