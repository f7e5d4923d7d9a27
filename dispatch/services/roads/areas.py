"""Find an area: by its name, or from the places of a journey."""

from math import cos, radians

from dispatch.engine.plans.refusals import Refusal
from dispatch.services.store.sql.reads import areas_with_bounds
from routing.errors import InputError
from routing.graph.geometry import Place
from routing.models import Area
from routing.network_files import network_of

_METRES_A_DEGREE = 111_000


def area_of(origin: Place, destination: Place) -> Area:
    """The area whose roads come nearest to both places. On a tie, the newest."""
    if not (areas := areas_with_bounds()):
        raise Refusal("no_area", "No map has been imported yet.")
    # Swapped too, so that the refusal of such a place can come from the area that was meant.
    readings = [origin, destination, Place(*origin[::-1]), Place(*destination[::-1])]
    near = [area for area, box in areas if any(_is_near(area, box, place) for place in readings)]
    if not near:
        raise Refusal(
            "far_from_road", "The origin and the destination are outside every service area."
        )

    def metres_off(area: Area) -> float:
        snapper = network_of(area).stopping_places
        return round(max(snapper.nearest(place)[1] for place in (origin, destination)))

    return near[0] if len(near) == 1 else min(near, key=metres_off)


def area_named(name: str) -> Area:
    if area := Area.objects.filter(name=name).first():
        return area
    known = ", ".join(Area.objects.values_list("name", flat=True)) or "none yet"
    raise InputError(f"There is no area {name!r}. The areas are: {known}.")


def _is_near(area: Area, box: list[float], place: Place) -> bool:
    south, west, north, east = box
    margin = area.max_snap_m / _METRES_A_DEGREE
    wide = margin / max(0.01, cos(radians(place.lat)))
    return south - margin <= place.lat <= north + margin and west - wide <= place.lon <= east + wide
