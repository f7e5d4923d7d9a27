"""Plans know only nodes. A rider's stop is stored at the kerb by the door that they asked for."""

from collections.abc import Collection
from typing import NamedTuple

from dispatch.engine.plans.features import feature_bits, needs_step_free
from dispatch.engine.plans.trip import DROPOFF, Stop
from dispatch.models import Match
from routing.graph.geometry import Place
from routing.graph.network import RoadNetwork

_COLUMNS = ("origin", "restart", "destination")


class Doors(NamedTuple):
    """As `Match.places`, which would cost a model for each stop."""

    origin: Place
    destination: Place
    is_step_free: bool


def doors_of(network: RoadNetwork, request_ids: Collection[int]) -> dict[int, Doors]:
    if not (request_ids and network.roads.has_kerbs):
        return {}
    columns = (f"request__{name}_{axis}" for name in _COLUMNS for axis in ("lat", "lon"))
    matches = Match.objects.filter(request__in=request_ids).order_by("pk")  # The last counts.
    rows = matches.values_list("request", "request__needs", "meeting_places", *columns)
    doors = {}
    for request, needs, agreed, *asked in rows:
        ends = agreed or (asked[:2] if asked[2] is None else asked[2:4]) + asked[4:]
        is_step_free = needs_step_free(feature_bits(needs))
        doors[request] = Doors(Place(*ends[:2]), Place(*ends[2:]), is_step_free)
    return doors


def shown_at(network: RoadNetwork, stop: Stop, doors: dict[int, Doors]) -> tuple[Place, str]:
    """Its place and street. A stop that a closure has moved is at its node."""
    if not (own := doors.get(stop.request)):
        return network.stop_at(stop.node, None)
    door = own.destination if stop.kind == DROPOFF else own.origin
    return network.stop_at(stop.node, network.stopping_places.kerb(door, own.is_step_free))
