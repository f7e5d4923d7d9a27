"""From the two places of a journey to nodes."""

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
