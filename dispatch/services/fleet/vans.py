"""Add or change a van. What it can carry holds for all its shifts that are not over."""

from collections.abc import Mapping
from typing import Any

from django.contrib.auth.models import User

from dispatch.engine.plans.seating import MAX_CHAIRS
from dispatch.services.driving.shift_terms import live_shifts, terms_of
from dispatch.services.fleet.effects import Effect
from dispatch.services.fleet.revising import revise
from dispatch.services.fleet.rework import Rework, reworking
from dispatch.services.store.errors import ConflictError, FieldError
from drivers.models import Taxi
from routing.models import Area
from routing.models.journey import MAX_SEATS, Feature

FITTINGS = ("seats", "wheelchair_places", "layouts", "features")
MAX_LAYOUTS = MAX_CHAIRS + 1
_WHEELCHAIR = Feature.WHEELCHAIR.value


def save_van(taxi: Taxi, given: Mapping[str, Any], actor: User | None = None) -> Effect:
    """`given` are the fields that change. A new taxi needs its `area` among them."""
    area = Area.objects.get(taxis=taxi.pk) if taxi.pk else given["area"]
    with reworking(area.pk, actor) as rework:
        change_van(rework, taxi, given)
    return rework.effect


def change_van(rework: Rework, taxi: Taxi, given: Mapping[str, Any]) -> None:
    if taxi.pk:
        taxi.refresh_from_db()
        _require_same_area(taxi, given)
    before = _as_its_trips_know_it(taxi)
    values = {**given, **fittings_of(taxi, given)}
    drivers = values.pop("drivers", None)
    for name, value in values.items():
        setattr(taxi, name, value)
    taxi.save(update_fields=list(values) if taxi.pk else None)
    if drivers is not None:
        taxi.drivers.set(drivers)
    if _as_its_trips_know_it(taxi) != before:
        # One that has ended waits only for its reports.
        for shift in live_shifts(taxi).exclude(ends_at__lte=rework.change.moment):
            revise(rework, shift, terms_of(shift))


def fittings_of(taxi: Taxi, given: Mapping[str, Any]) -> dict[str, Any]:
    """Seats, wheelchair places, layouts and features, once the rest agree with those given."""
    features = list(given.get("features", taxi.features))
    if layouts := [list(each) for each in given.get("layouts", ())]:
        seats, places = _most_of(layouts, given)
    else:
        seats = given.get("seats", taxi.seats)
        usual = max(1, taxi.wheelchair_places) if _WHEELCHAIR in features else 0
        places = given.get("wheelchair_places", usual)
        layouts = [] if "layouts" in given else _adjusted(taxi, seats, places)
    if not 0 <= places <= MAX_CHAIRS:
        raise FieldError("wheelchair_places", f"A van has at most {MAX_CHAIRS} wheelchair places.")
    features = [each for each in features if each != _WHEELCHAIR or places]
    if places and _WHEELCHAIR not in features:
        features.append(_WHEELCHAIR)
    return dict(zip(FITTINGS, (seats, places, layouts if places else [], features), strict=True))


def _most_of(layouts: list[list[int]], given: Mapping[str, Any]) -> tuple[int, int]:
    seats, places = (max(column) for column in zip(*layouts, strict=True))
    if len(layouts) > MAX_LAYOUTS or not 1 <= seats <= MAX_SEATS:
        sentence = f"Give at most {MAX_LAYOUTS} layouts, the largest with 1 to {MAX_SEATS} seats."
        raise FieldError("layouts", sentence)
    for name, most in ("seats", seats), ("wheelchair_places", places):
        if given.get(name, most) != most:
            raise FieldError(name, f"The layouts have at most {most}. Give that, or add a layout.")
    return seats, places


def _adjusted(taxi: Taxi, seats: int, places: int) -> list[list[int]]:
    """Every layout gains or loses the same seats, and the one with most places has the new most."""
    more = seats - taxi.seats
    return [
        [max(0, own + more), places if chairs == taxi.wheelchair_places else min(chairs, places)]
        for own, chairs in taxi.layouts
    ]


def _as_its_trips_know_it(taxi: Taxi) -> tuple[object, ...]:
    return taxi.name, taxi.seats, taxi.all_layouts, set(taxi.features)


def _require_same_area(taxi: Taxi, given: Mapping[str, Any]) -> None:
    is_moved = "area" in given and given["area"].pk != taxi.area_id
    if is_moved and (live_shifts(taxi).exists() or taxi.duties.exists()):
        sentence = f"{taxi} has shifts in {taxi.area}. End them, and take it off the roster first."
        raise ConflictError("has_shifts", sentence)
