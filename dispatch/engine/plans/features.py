"""What a vehicle has and a rider needs, as bits."""

from collections.abc import Iterable

# Packed buckets hold these bits, so a new feature goes at the end.
FEATURES = ("wheelchair", "child_seat", "pets", "no_smoking")


def needs_step_free(bits: int) -> bool:
    return bool(bits >> FEATURES.index("wheelchair") & 1)


def feature_bits(names: Iterable[str]) -> int:
    return sum(1 << FEATURES.index(name) for name in set(names))
