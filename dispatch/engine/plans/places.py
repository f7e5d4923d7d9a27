"""From the two places of a journey to nodes."""

import numpy as np

from dispatch.engine.plans.refusals import Refusal
from routing.graph.geometry import Place
from routing.graph.network import RoadNetwork
from routing.graph.snapping import Snapper


def snap(snapper: Snapper, place: Place, name: str, max_snap_m: float) -> int:
    node, metres = snapper.nearest(place)
    if metres <= max_snap_m:
        return node
    distance = f"{metres:.0f} m" if metres < 10_000 else f"{metres / 1000:,.0f} km"
    sentence = (
        f"The {name} is {distance} from the nearest usable road; the limit is {max_snap_m:g} m."
    )
    if abs(place.lon) <= 90 and snapper.nearest(Place(place.lon, place.lat))[1] <= max_snap_m:
        sentence += " Latitude and longitude seem to be swapped."
    raise Refusal("far_from_road", sentence)


def snap_ends(
    network: RoadNetwork, origin: Place, destination: Place, max_snap_m: float
) -> tuple[int, int]:
    first = snap(network.stopping_places, origin, "origin", max_snap_m)
    second = snap(network.stopping_places, destination, "destination", max_snap_m)
    if first == second:
        raise Refusal("too_short")
    return first, second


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
            network.stopping_places.nearest_among(place, component == joined, max_snap_m)
            for place in places
        )
        if first != second and max(off_first, off_second) <= max_snap_m:
            found.append((off_first + off_second, first, second))
    return min(found)[1:] if found else None
