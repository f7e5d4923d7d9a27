"""The roads that a vehicle may use, and the nodes on them that serve a journey's two places."""

import numpy as np

from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import CARPOOL
from routing.graph.geometry import Place
from routing.graph.kerbs import Kerb
from routing.graph.kernel import Flags
from routing.graph.network import RoadNetwork
from routing.graph.snapping import Snapper


def driven_by(network: RoadNetwork, mode: int) -> RoadNetwork:
    """The network as the trips of a mode see it. Given that, it returns it."""
    return network if mode == CARPOOL else network.for_taxis


def snap(snapper: Snapper, place: Place, name: str, max_snap_m: float) -> int:
    node, metres = snapper.nearest(place)
    _require_near(snapper, place, metres, name, max_snap_m)
    return node


def _require_near(
    snapper: Snapper, place: Place, metres: float, name: str, max_snap_m: float
) -> None:
    if metres <= max_snap_m:
        return
    distance = f"{metres:.0f} m" if metres < 10_000 else f"{metres / 1000:,.0f} km"
    sentence = (
        f"The {name} is {distance} from the nearest usable road; the limit is {max_snap_m:g} m."
    )
    if abs(place.lon) <= 90 and snapper.nearest(Place(place.lon, place.lat))[1] <= max_snap_m:
        sentence += " Latitude and longitude seem to be swapped."
    raise Refusal("far_from_road", sentence)


def kerbs_for(
    network: RoadNetwork, places: tuple[Place, Place], max_snap_m: float, is_step_free: bool = False
) -> tuple[Kerb, Kerb]:
    """Those of an origin and a destination, each with the node that suits the drive between."""
    snapper = network.stopping_places
    first, second = (snapper.kerb(place, is_step_free) for place in places)
    _require_near(snapper, places[0], first.metres_off, "origin", max_snap_m)
    _require_near(snapper, places[1], second.metres_off, "destination", max_snap_m)
    if network.same_spot(first.node, second.node):
        raise Refusal("too_short")
    source, target = network.facing(first.node, second.node)
    return first._replace(node=source), second._replace(node=target)


def open_ends(
    network: RoadNetwork,
    places: tuple[Place, Place],
    nodes: tuple[int, int],
    leaves: int,
    max_snap_m: float,
) -> tuple[int, int] | None:
    """The nodes. If closures part them, the nearest two that are joined, within the limit."""
    if (component := network.components_apart(*nodes, leaves)) is None:
        return nodes
    found = []
    for joined in {*component[list(nodes)].tolist(), int(np.bincount(component).argmax())}:
        (first, off_first), (second, off_second) = (
            _nearest_in(network, component == joined, place, node, max_snap_m)
            for place, node in zip(places, nodes, strict=True)
        )
        if first != second and max(off_first, off_second) <= max_snap_m:
            found.append((off_first + off_second, first, second))
    return min(found)[1:] if found else None


def _nearest_in(
    network: RoadNetwork, allowed: Flags, place: Place, own: int, max_snap_m: float
) -> tuple[int, float]:
    """An end that need not move keeps its node, although another road's may be nearer."""
    node, metres = network.stopping_places.nearest_among(place, allowed, max_snap_m)
    return own if allowed[own] else node, metres
