"""What is left to do between a new area's map and its first booking."""

from typing import NamedTuple

from django.urls import reverse

from drivers.models import Driver
from riders.models import RideRequest, Service
from routing.models import Area
from routing.rules.subjects import SUBJECTS


class Step(NamedTuple):
    title: str
    page: str
    help: str
    is_done: bool
    is_optional: bool = False

    @property
    def link(self) -> str:
        return reverse(self.page)


def first_steps(area: Area) -> list[Step]:
    """None are left once it has a booking."""
    if RideRequest.objects.filter(area=area).exists():
        return []
    has_fares = any(
        getattr(area, name) != rule.default for name, rule in SUBJECTS["Tariff"].items()
    )
    choices = [
        ("Set the hours", "service", "Without them it runs day and night.", bool(area.hours)),
        ("Draw zones", "zones", "Without them it serves the whole map.", bool(area.zones_version)),
        ("Set the fares", "rules", "Flat, by zone or by distance.", has_fares),
    ]
    if area.timezone == "UTC":
        choices.insert(
            0, ("Set the time zone", "admin:routing_area_changelist", "It is UTC.", False)
        )
    return [
        *(Step(*choice, is_optional=True) for choice in choices),
        *(_fleet_steps(area) if Service.TAXI in area.services else ()),
        Step("Book the first ride", "call", "As if a rider rang.", False),
    ]


def _fleet_steps(area: Area) -> list[Step]:
    has_shifts = area.trips.filter(service=Service.TAXI).exists()
    return [
        Step(
            "Add a driver", "admin:drivers_driver_add", "A name will do.", Driver.objects.exists()
        ),
        Step(
            "Add a van", "admin:drivers_taxi_add", "Or a taxi, with its seats.", area.taxis.exists()
        ),
        Step("Put them on the roster", "new-duty", "It makes each week's shifts.", has_shifts),
    ]
