"""From the places of a journey to its area."""

from math import cos, radians

from dispatch.engine.refusals import Refusal
from dispatch.services.statements import Select
from routing.graph.geometry import Place
from routing.models import Area
from routing.network_files import network_of

_METRES_A_DEGREE = 111_000
_AREAS = Select(
    "{area} JOIN routing_network AS map ON map.id = area.network_id ORDER BY area.id DESC",
    area=Area,
    box="ARRAY[map.south, map.west, map.north, map.east]",
)


def area_of(origin: Place, destination: Place) -> Area:
    """The area whose roads come nearest to both places. On a tie, the newest."""
    if not (areas := _AREAS()):
        raise Refusal("no_area", "No map has been imported yet.")
    # Swapped too, so that the refusal of such a place can come from the area that was meant.
    readings = [origin, destination, Place(*origin[::-1]), Place(*destination[::-1])]
    near: list[Area] = [
        area for area, box in areas if any(_is_near(area, box, place) for place in readings)
    ]
    if not near:
        raise Refusal(
            "far_from_road", "The origin and the destination are outside every service area."
        )

    def metres_off(area: Area) -> float:
        snapper = network_of(area).stopping_places
        return round(max(snapper.nearest(place)[1] for place in (origin, destination)))

    return near[0] if len(near) == 1 else min(near, key=metres_off)


def _is_near(area: Area, box: list[float], place: Place) -> bool:
    south, west, north, east = box
    margin = area.max_snap_m / _METRES_A_DEGREE
    wide = margin / max(0.01, cos(radians(place.lat)))
    return south - margin <= place.lat <= north + margin and west - wide <= place.lon <= east + wide
