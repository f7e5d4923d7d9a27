"""What a taxi ride costs."""

from typing import NamedTuple

from routing.graph.units import MINUTE


class Tariff(NamedTuple):
    """Money is in minor units, such as cents."""

    base: int
    per_km: int
    per_minute: int
    pooling_discount: float  # A share of the fare, from 0 to 1.


def fare(tariff: Tariff, time: int, metres: int, is_shared: bool) -> int:
    """By the direct drive, so it is known at booking and nobody pays for another's detour."""
    full = tariff.base + tariff.per_km * metres / 1000 + tariff.per_minute * time / MINUTE
    return int(full * (1 - tariff.pooling_discount * is_shared) + 0.5)
