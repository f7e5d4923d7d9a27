"""Units of the graph, and the weight that orders paths by time and then by length."""

from collections.abc import Callable
from typing import NamedTuple

from routing.graph.kernel import kernel

SECOND = 10
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE

# Longer than any real path, yet small enough that two of them add up within 32 bits.
UNREACHABLE = 2**30 - 1
NO_WEIGHT = UNREACHABLE << 32


class Rates(NamedTuple):
    """What a path costs, in any unit."""

    per_tenth: int
    per_metre: int


BY_TIME, BY_WEIGHT = Rates(1, 0), Rates(1 << 32, 1)

# Told the name of a step, how much of it is done, and how much there is.
Progress = Callable[[str, int, int], None]


def no_progress(step: str, done: int, total: int) -> None:
    """Tell nobody."""


@kernel
def weight_of(time: int, metres: int) -> int:
    """One number that adds like both, so equally quick paths agree on their length."""
    return (time << 32) + metres


@kernel
def time_of(weight: int) -> int:
    return weight >> 32


@kernel
def metres_of(weight: int) -> int:
    return weight & 0xFFFFFFFF


@kernel
def cost_of(weight: int, rates: Rates) -> int:
    return rates.per_tenth * time_of(weight) + rates.per_metre * metres_of(weight)
