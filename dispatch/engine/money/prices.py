"""The price of a seat in a private car."""

from itertools import pairwise
from typing import NamedTuple

from dispatch.engine.plans.costs import NO_PRICE, Bargain, cost, fair_price, share_of
from dispatch.engine.plans.journey import Journey, cost_alone
from dispatch.engine.plans.trip import Stop, Trip
from routing.graph.network import RoadNetwork


class Pricing(NamedTuple):
    share: float | None = None  # The paper's a priori ε. Without it, each match has its own.
    max_share: float = 0.5  # From door to door, where no price lets both gain.
    step: int = 1


class Deal(NamedTuple):
    """What the rider pays, and how much better off than alone each is then."""

    price: int
    rider_gain: int
    driver_gain: int

    @property
    def saving(self) -> int:
        return self.rider_gain + self.driver_gain

    def without_profit(self, driver_room: int, step: int) -> "Deal":
        """Lowered until the driver gains at most `driver_room`: what is left of their own cost."""
        less = min(self.price, max(0, -((driver_room - self.driver_gain) // step) * step))
        return Deal(self.price - less, self.rider_gain + less, self.driver_gain - less)


def bargain_of(network: RoadNetwork, request: Journey, pricing: Pricing) -> Bargain:
    alone = cost_alone(network, request)
    shares = (0.0, 1.0) if pricing.share is None else (float(pricing.share),) * 2
    return Bargain(alone, share_of(alone, request.min_saving), *shares, pricing.step)


def deal_for(
    network: RoadNetwork, request: Journey, trip: Trip, pricing: Pricing, access: int = 0
) -> Deal:
    """For a rider who has just been inserted into the trip."""
    stops, bargain = trip.stop_list(), bargain_of(network, request, pricing)
    before = [stop for stop in stops if stop.request != request.id]
    own = [stop for stop in stops if stop.request == request.id]
    after, alone, ride = (
        _route_cost(network, trip, each, own[0].time) for each in (stops, before, own)
    )
    added = after - alone
    price = fair_price(bargain, added + trip.terms.least_gain, access, ride)
    if price == NO_PRICE:
        price = int(ride * pricing.max_share) // pricing.step * pricing.step
    return Deal(price, bargain.alone - access - price, price - added)


def _route_cost(network: RoadNetwork, trip: Trip, stops: list[Stop], time: int) -> int:
    """Every leg as it would be at one time, so that two routes compare."""
    legs = (network.drive(first.node, then.node, time) for first, then in pairwise(stops))
    return sum(cost(trip.terms.rates, *leg) for leg in legs)
