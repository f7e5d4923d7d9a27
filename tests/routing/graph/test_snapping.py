import numpy as np
import pytest

from dispatch.engine.plans.places import kerbs_for
from dispatch.engine.plans.refusals import Refusal
from routing.graph.geometry import Place, metres_between
from tests.support.osm import Map, at

STREET = {"highway": "residential"}
# A street along the bottom, and a loop that leaves it at 1, passes 3 and 4, and rejoins at 2.
NODES = {1: (0, 0), 2: (2000, 0), 3: (0, 400), 4: (2000, 400)}


def north_of_street(road, snapper, place):
    return round(
        float(metres_between(road.network.place(snapper.nearest(place)[0]).lat, 0, at(0).lat, 0))
    )


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "motorway"},
        {"highway": "primary", "tunnel": "yes"},
        {"route": "ferry", "motorcar": "yes"},
    ],
)
def test_a_rider_snaps_to_where_a_car_may_stop_and_a_vehicle_to_any_road(tmp_path, tags):
    road = Map(tmp_path, NODES, [([1, 2], STREET), ([1, 3, 4, 2], tags)])
    assert north_of_street(road, road.network.stopping_places, at(1000, 390)) == 0
    assert north_of_street(road, road.network.any_road, at(1000, 390)) == 400


@pytest.mark.parametrize(
    "way", [([3, 4], STREET), ([1, 3, 4], {**STREET, "oneway": "yes"})], ids=["island", "trap"]
)
def test_nobody_snaps_to_a_road_that_cannot_be_reached_and_left(tmp_path, way):
    road = Map(tmp_path, {**NODES, 4: (1200, 400)}, [([1, 2], STREET), way])
    for snapper in (road.network.stopping_places, road.network.any_road):
        assert north_of_street(road, snapper, at(1000, 400)) == 0
    assert "cannot both reach and leave" in road.report.lines()[0]


def test_a_long_road_has_nodes_all_along(tmp_path):
    road = Map(tmp_path, NODES, [([1, 2], STREET)])
    places = [at(east) for east in np.linspace(0, 2000, 77)]
    snapper = road.network.stopping_places
    assert max(road.network.walk_to_node(snapper.kerb(place)) for place in places) <= 51


@pytest.mark.parametrize(
    ("origin", "code", "words"),
    [
        (at(0, -1500), "far_from_road", "The origin is 1500 m from the nearest usable road"),
        (Place(at(0).lon, at(0).lat), "far_from_road", "seem to be swapped"),
        (at(1990, 20), "too_short", "same spot"),
    ],
)
def test_places_that_are_refused(tmp_path, origin, code, words):
    road = Map(tmp_path, NODES, [([1, 2], STREET)])
    with pytest.raises(Refusal, match=words) as refusal:
        kerbs_for(road.network, (origin, at(2000)), 1000)
    assert refusal.value.code == code
