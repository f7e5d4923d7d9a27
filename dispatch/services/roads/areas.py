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
    return areas_of(origin, destination)[0]


def areas_of(origin: Place, destination: Place) -> list[Area]:
    """Those that cover both places, by how near their roads come, and then the newest first.

    If none does, the nearest stands alone, to give its refusal.
    """
    if not (areas := areas_with_bounds()):
        raise Refusal("no_area", "No map has been imported yet.")
    # Swapped too, so that the refusal of such a place can come from the area that was meant.
    readings = [origin, destination, Place(*origin[::-1]), Place(*destination[::-1])]
    near = [area for area, box in areas if any(_is_near(area, box, place) for place in readings)]
    if not near:
        raise Refusal(
            "far_from_road", "The origin and the destination are outside every service area."
        )

    if len(near) == 1:
        return near
    metres_off = {
        area: round(
            max(
                network_of(area).for_taxis.stopping_places.nearest(each)[1] for each in readings[:2]
            )
        )
        for area in near
    }
    near.sort(key=metres_off.__getitem__)
    return [area for area in near if metres_off[area] <= area.max_snap_m] or near[:1]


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
