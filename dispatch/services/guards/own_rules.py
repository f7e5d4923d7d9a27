"""The rules that a rider or driver sets for one journey stay within the area's bounds."""

from collections.abc import Iterator

from dispatch.engine.plans.refusals import Refusal
from riders.models import Quote, Rider, RideRequest
from routing.models import Area
from routing.models.journey import Journey


def out_of_bounds(journey: Journey, before: Journey | None = None) -> Iterator[Refusal]:
    """What the area, the rider's profile or the journey `before` a change has is in bounds."""
    area = journey.area
    for name, bound in _bounds(area).items():
        if bound is None or (value := getattr(journey, name)) <= bound:
            continue
        granted = [getattr(each, name) for each in (area, before) if each]
        if name == "stop_s" and (rider := _rider_of(journey)):
            granted.append(rider.boarding_s or 0)
        if value > (most := max(bound, *granted)):
            sentence = f"{name} may be at most {most:g} in {area.name}."
            yield Refusal("own_rule_out_of_bounds", sentence)


def _bounds(area: Area) -> dict[str, float | None]:
    factor = area.max_own_cost_factor
    return {
        "stop_s": area.max_own_stop_s,
        "max_wait_s": area.max_own_wait_s,
        "detour": area.max_own_detour,
        "cost_per_km": factor and factor * area.cost_per_km,
        "cost_per_minute": factor and factor * area.cost_per_minute,
    }


def _rider_of(journey: Journey) -> Rider | None:
    if isinstance(journey, Quote):
        return getattr(journey.user, "rider", None)
    return journey.rider if isinstance(journey, RideRequest) else None
