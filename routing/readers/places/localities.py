"""The town and the postcode of a point: as it is tagged, or else as its neighbours are."""

import numpy as np
from scipy.spatial import cKDTree

from routing.graph.geometry import in_space
from routing.places.directory import Locality
from routing.places.scenery import DISTRICTS
from routing.readers.places.features import Feature, Point
from routing.readers.places.tags import Tags, name_of

# How many metres a neighbour's tag holds for, and how far each kind of settlement reaches.
_TAGS = {"addr:city": 500, "addr:postcode": 300, "addr:state": 5000, "addr:country": 20_000}
_SETTLEMENTS = {"hamlet": 400, "village": 1500, "town": 4000, "city": 15_000}
_DISTRICT_M, _SAME_CITY_M = 1500, 3000
_OTHER_TAGS = ("addr:suburb", "addr:district", "addr:province", "addr:place")


class Localities:
    def __init__(self, features: list[Feature]) -> None:
        self._tagged = {
            key: [(each.point, each.tags[key]) for each in features if key in each.tags]
            for key in _TAGS
        }
        self._towns = [each for each in features if "place" in each.tags]

    def of(self, things: list[tuple[Point, Tags]]) -> list[Locality]:
        points = [point for point, _ in things]
        tagged = [_nearest(points, self._tagged[key], reach) for key, reach in _TAGS.items()]
        districts = _nearest(points, self._named(*DISTRICTS), _DISTRICT_M)
        guesses = [_nearest(points, self._named(kind), m) for kind, m in _SETTLEMENTS.items()]
        guesses += [_nearest(points, self._tagged["addr:city"], _SAME_CITY_M), districts]
        localities = []
        for at, (_, tags) in enumerate(things):
            town, *others = (tags.get(k) or near[at] for k, near in zip(_TAGS, tagged, strict=True))
            town = town or next((guess[at] for guess in guesses if guess[at]), "")
            others += [districts[at], *(tags.get(key, "") for key in _OTHER_TAGS)]
            localities.append(Locality(town, " ".join(filter(None, others))))
        return localities

    def _named(self, *kinds: str) -> list[tuple[Point, str]]:
        own = (each for each in self._towns if each.tags["place"] in kinds)
        return [(each.point, name_of(each.tags)) for each in own]


def _nearest(points: list[Point], texts: list[tuple[Point, str]], reach_m: float) -> list[str]:
    asked, known = (
        in_space(*np.array(each).reshape(-1, 2).T[::-1]) for each in (points, [p for p, _ in texts])
    )
    answers = [*(text for _, text in texts), ""]
    return [answers[at] for at in cKDTree(known).query(asked, distance_upper_bound=reach_m)[1]]
