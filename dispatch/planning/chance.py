"""Seeded random numbers for kernels. The state is an array of one element."""

import numpy as np

from routing.graph.kernel import Ints, kernel


def new_chance(seed: int) -> Ints:
    return np.random.default_rng(seed).integers(2**62, size=1)


@kernel
def uniform(chance: Ints) -> float:
    """Above 0 and below 1, from the high bits of Knuth's 64-bit linear congruential generator."""
    chance[0] = chance[0] * 6364136223846793005 + 1442695040888963407
    return float((((chance[0] >> 33) & 0x7FFFFFFF) + 0.5) / 2**31)


@kernel
def below(chance: Ints, end: int) -> int:
    return int(uniform(chance) * end)
