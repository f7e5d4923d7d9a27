"""How much longer than expected a trip may take, by chance."""

from typing import NamedTuple

import numpy as np

from routing.graph.kernel import Floats

SHARES = (0.5, 0.75, 0.9, 0.95, 0.99)
SAFE_SHARE = 0.9
_LUCKIEST = 0.5
# A short trip varies as much as if it were some seconds longer. These are tried.
_HEAD_STARTS_S = (0, 30, 60, 120, 240, 480)


class Spread(NamedTuple):
    """Each of SHARES of the trips takes at most `factor * expected + seconds`."""

    factors: Floats
    seconds: Floats

    def margin(self, share: float) -> tuple[float, float]:
        """The factor and the seconds for any share from 0.5 to 0.99."""
        factor, seconds = (float(np.interp(share, SHARES, each)) for each in self)
        return factor, seconds

    def bound_s(self, expected_s: Floats, share: float = SAFE_SHARE) -> Floats:
        factor, seconds = self.margin(share)
        return factor * expected_s + seconds

    def chance_factors(self, expected_s: Floats, random: np.random.Generator) -> Floats:
        """Real over expected time, drawn for each trip. The quick half mirrors the slow half."""
        share = random.random(len(expected_s))
        factor, seconds = (_to_the_last(np.maximum(share, 1 - share), each) for each in self)
        slow = factor + seconds / np.maximum(expected_s, 1)
        return np.where(share >= 0.5, slow, np.maximum(_LUCKIEST, 1 / slow))


def _to_the_last(shares: Floats, bounds: Floats) -> Floats:
    """Beyond the last of SHARES, bounds go on rising as they did before it."""
    slope = (bounds[-1] - bounds[-2]) / (SHARES[-1] - SHARES[-2])
    beyond: Floats = slope * np.maximum(0, shares - SHARES[-1])
    return np.interp(shares, SHARES, bounds) + beyond


USUAL_SPREAD = Spread(np.array([1, 1.2, 1.4, 1.5, 2]), np.array([0.0, 15, 45, 120, 240]))


def spread_of(expected_s: Floats, real_s: Floats) -> Spread:
    """The tightest that holds these trips. No share's bound is under that of a smaller share."""

    def with_head_start(seconds: float) -> Spread:
        excess = np.quantile((real_s - expected_s) / (expected_s + seconds), SHARES).clip(0)
        return Spread(1 + excess, excess * seconds)

    def pinball_loss(spread: Spread) -> float:
        over = (real_s - spread.bound_s(expected_s)) / expected_s
        return float(np.maximum(SAFE_SHARE * over, (SAFE_SHARE - 1) * over).mean())

    return min(map(with_head_start, _HEAD_STARTS_S), key=pinball_loss)
