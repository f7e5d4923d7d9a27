"""What the map shows besides the roads for cars."""

from typing import NamedTuple

from routing.places.streets import Shapes

WATER, PARK, RIVER, RAILWAY, PATH = "water", "park", "river", "railway", "path"
SETTLEMENTS = ("city", "town", "village", "hamlet")
DISTRICTS = ("borough", "suburb", "quarter", "neighbourhood")


class Scenery(NamedTuple):
    """Areas and lines, and a point for each town."""

    shapes: Shapes
    kinds: list[str]
    names: list[str]
