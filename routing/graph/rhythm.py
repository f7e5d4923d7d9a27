"""How much slower than at their best an area's roads are, in each hour of the week."""

from typing import NamedTuple

import numpy as np

from routing.graph.csr import offsets
from routing.graph.kernel import Floats, Ints, frozen
from routing.graph.units import HOUR

WEEK_HOURS = 168
SPEED_BITS = 10  # The quickest hour has the speed 1 << SPEED_BITS.
# The years that are laid out, in whole weeks from Monday 2000-01-03. Beyond them they repeat.
FIRST_HOUR, HOURS = 263_016, 5218 * WEEK_HOURS


class Rhythm(NamedTuple):
    """No pace is below 1, so the edges' own times are those of the quickest hour."""

    pace: Floats  # From Monday 00:00, in local time.
    shifts: Ints  # When the clocks change, in order.
    utc_offsets: Ints  # Before the first of those, and after each.


STEADY = Rhythm(np.ones(WEEK_HOURS), np.zeros(0, np.int64), np.zeros(1, np.int64))


def laid_out(rhythm: Rhythm) -> tuple[int, Ints]:
    """When the first hour begins, and how much road is covered by the start of each hour."""
    if (rhythm.pace == 1).all():
        return 0, frozen(np.zeros(0, np.int64))
    origin = FIRST_HOUR * HOUR - int(rhythm.utc_offsets[-1]) % HOUR
    middles = origin + HOUR // 2 + HOUR * np.arange(HOURS)
    local = middles + rhythm.utc_offsets[np.searchsorted(rhythm.shifts, middles, "right")]
    full = 1 << SPEED_BITS
    speeds = np.clip(np.rint(full / rhythm.pace), 1, full).astype(np.int64)
    return origin, frozen(offsets(HOUR * speeds[(local // HOUR - FIRST_HOUR) % len(speeds)]))
