"""What a journey costs, and the price at which rider and driver both gain.

After Aissat and Oulamara. Costs are integers, so that a saving of zero is exactly zero.
"""

from typing import NamedTuple

from routing.graph.kernel import kernel
from routing.graph.units import MINUTE, Rates

UNIT = 60_000_000  # Of cost, in one unit of the money that the rates are given in.
NO_PRICE = -1
FREE = Rates(0, 0)


class Terms(NamedTuple):
    """The driver's side of a price."""

    rates: Rates = FREE
    least_gain: int = 0


class Bargain(NamedTuple):
    """The rider's side."""

    alone: int  # The cost of driving alone.
    least_gain: int
    # The rider pays between these shares of what the ride costs the driver.
    min_share: float = 0.0
    max_share: float = 1.0
    step: int = 1  # The price is a multiple of it.


def rates_of(per_minute: float, per_km: float) -> Rates:
    return Rates(round(per_minute * UNIT / MINUTE), round(per_km * UNIT / 1000))


def cost(rates: Rates, time: int, metres: int) -> int:
    return rates.per_tenth * time + rates.per_metre * metres


def share_of(amount: int, share: float) -> int:
    """Rounded up, in millionths."""
    return -(-amount * round(share * 1e6) // 10**6)


@kernel
def fair_price(bargain: Bargain, driver_needs: int, access: int, ride: int) -> int:
    """The middle of the prices that suit both, or NO_PRICE.

    `driver_needs` is the cost of the detour and the driver's least gain. `access` is what it costs
    the rider to get to the ride and onward, and `ride` what the shared stretch costs the driver.
    """
    step = bargain.step
    low = max(-(-driver_needs // step), round(bargain.min_share * ride / step))
    high = (bargain.alone - bargain.least_gain - access) // step
    high = min(high, round(bargain.max_share * ride / step))
    return (low + high) // 2 * step if low <= high else NO_PRICE
