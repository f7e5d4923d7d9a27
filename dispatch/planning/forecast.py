"""How many requests each place is about to have: as lately, corrected by like days before."""

from typing import NamedTuple

import numpy as np

from routing.graph.kernel import Floats, Ints
from routing.graph.units import MINUTE

MEMORY = 40 * MINUTE  # Older requests of today say nothing of the demand.
AHEAD = 30 * MINUTE
# So many requests of today count as much as what is usual: in one zone, and in the whole area.
_IN_A_ZONE, _IN_ALL = 5, 10


class Usual(NamedTuple):
    """Where requests came from on like days, in all: before this time of day, and after it."""

    days: int
    nodes: Ints
    lately: Ints  # Over as long as today has been watched.
    soon: Ints  # Within AHEAD.


NO_HISTORY = Usual(0, *np.zeros((3, 0), np.int64))


def expected(asked: Floats, lately: Floats, soon: Floats, days: int) -> Floats:
    """By zone. All count the requests of one length of time, and the last two of so many days.

    With no days it is just `asked`. The more requests today has had, the more it is trusted.
    """
    level = (asked.sum() + _IN_ALL) / (lately.sum() / max(1, days) + _IN_ALL)
    # Today counts as one more day, so a place that has never been busy before is not overlooked.
    before, after = ((level * each + asked) / (days + 1) for each in (lately, soon))
    return np.asarray(after * (asked + _IN_A_ZONE) / (before + _IN_A_ZONE))
