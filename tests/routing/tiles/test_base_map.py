import mapbox_vector_tile
import numpy as np
import pytest

from routing.places.contents import no_contents
from routing.readers.maps import read_map
from routing.tiles.base_map import BaseMap
from routing.tiles.frame import Frame, projected
from tests.support.osm import at
from tests.support.village import contents_of, village_xml


@pytest.fixture(scope="module")
def village(tmp_path_factory):
    contents = contents_of(folder := tmp_path_factory.mktemp("map"), village_xml())
    return read_map(folder / "map.osm")[0], contents


def shown(base_map, zoom, east=100, north=15):
    """What each layer has, in the tile around a point."""
    x, y = projected(*np.array([at(east, north)]).T)[0] * 2**zoom
    layers = mapbox_vector_tile.decode(base_map.tile(Frame(zoom, int(x), int(y))))
    return {
        name: {
            it.get("short") or it.get("name") or it.get("kind") or it["grade"]
            for it in (each["properties"] for each in layer["features"])
        }
        for name, layer in layers.items()
    }


def test_a_tile_has_scenery_and_names(village):
    tile = shown(BaseMap(*village), 13)
    assert tile["scenery"] == {"water", "park", "railway"}
    assert {"Mill Ln", "Church St", "W 35th St"} <= tile["names"]
    assert {"Lowton", "Lowton Halt", "Jubilee Park"} <= tile["labels"]


def test_detail_comes_with_the_zoom(village):
    far, near = (shown(BaseMap(*village), zoom) for zoom in (11, 16))
    assert (far["names"], far["labels"] - {"Upton"}) == (set(), {"Lowton"})
    assert "12" in near["labels"]


def test_a_map_without_places_has_its_roads(village):
    tile = shown(BaseMap(village[0], no_contents()), 13)
    assert {name for name, features in tile.items() if features} == {"roads"}
