"""The rules that a rider or driver sets for one journey stay within the area's bounds."""

from collections.abc import Iterator

from dispatch.engine.plans.refusals import Refusal
from riders.models import Quote, Rider, RideRequest
from routing.graph.modes import FOOT
from routing.models import Area
from routing.models.journey import Journey


def out_of_bounds(journey: Journey, before: Journey | None = None) -> Iterator[Refusal]:
    """What the area, the rider's profile or the journey `before` a change has is in bounds."""
    area = journey.area
    for name, bound in _bounds(area, _usual(journey, "max_walk_m")).items():
        if bound is None or (value := getattr(journey, name, None) or 0) <= bound:
            continue
        granted = [_usual(journey, name), getattr(before, name, None) or 0]
        if name == "stop_s" and (rider := _rider_of(journey)):
            granted.append(rider.boarding_s or 0)
        if value > (most := max(bound, *granted)):
            sentence = f"{name} may be at most {most:g} in {area.name}."
            yield Refusal("own_rule_out_of_bounds", sentence)


def _bounds(area: Area, usual_way_m: float) -> dict[str, float | None]:
    cost, way = area.max_own_cost_factor, area.max_own_way_factor
    return {
        **dict.fromkeys(("stop_s", "transfer_s", "driver_wait_s"), area.max_own_stop_s),
        "max_wait_s": area.max_own_wait_s,
        "detour": area.max_own_detour,
        "cost_per_km": cost and cost * area.cost_per_km,
        "cost_per_minute": cost and cost * area.cost_per_minute,
        "max_walk_m": way and way * usual_way_m,
        "walk_kmh": way and way * area.walk_kmh,
        "cycle_kmh": way and way * area.cycle_kmh,
    }


def _usual(journey: Journey, name: str) -> float:
    is_on_wheels = name == "max_walk_m" and getattr(journey, "access", FOOT) != FOOT
    return float(getattr(journey.area, "max_access_m" if is_on_wheels else name))


def _rider_of(journey: Journey) -> Rider | None:
    if isinstance(journey, Quote):
        return getattr(journey.user, "rider", None)
    return journey.rider if isinstance(journey, RideRequest) else None
