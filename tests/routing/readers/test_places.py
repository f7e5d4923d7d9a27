import pytest
import shapely

from tests.support.osm import at, osm_xml
from tests.support.village import contents_of, house, metres, ring, road, square

STREET = {1: (0, 0), 2: (1000, 0)}


def addresses(folder, nodes, ways=(), relations=(), street="Mill Lane"):
    xml = osm_xml(STREET | nodes, [([1, 2], road(street)), *ways], relations)
    directory = contents_of(folder, xml).directory
    found = map(directory.address, range(len(directory.houses)))
    return {each.name: metres(each.place) for each in found}


@pytest.mark.parametrize(
    ("rule", "first", "last", "between"),
    [
        ("odd", "1", "7", {"3": 100, "5": 200}),
        ("even", "8", "2", {"6": 100, "4": 200}),
        ("all", "1", "4", {"2": 100, "3": 200}),
        ("4", "2", "14", {"6": 100, "10": 200}),
        ("alphabetic", "9", "9c", {"9a": 100, "9b": 200}),
        ("odd", "1", "99999", {}),
        ("0", "1", "7", {}),
    ],
)
def test_interpolation(tmp_path, rule, first, last, between):
    nodes = {3: (0, 10, house(first)), 4: (300, 10, house(last))}
    found = addresses(tmp_path, nodes, [([3, 4], {"addr:interpolation": rule})])
    expected = {first: 0, last: 300, **between}
    assert found == {f"{number} Mill Lane": (east, 10) for number, east in expected.items()}


def test_a_house_without_a_street_takes_its_relations_or_the_nearest(tmp_path):
    nodes = {3: (100, 10, {"addr:housenumber": "1"}), 4: (200, 10, {"addr:housenumber": "2"})}
    relation = [("house", "node", 4)], {"type": "associatedStreet", "name": "Back Row"}
    assert set(addresses(tmp_path, nodes, [], [relation])) == {"1 Mill Lane", "2 Back Row"}


def test_a_building_gives_its_address_once_though_its_shops_repeat_it(tmp_path):
    nodes = square(10, 100, 10, 40) | {3: (105, 12, house("4", name="Bakery", shop="bakery"))}
    relation = [("outer", "way", 2)], house("4", type="multipolygon", building="yes")
    assert addresses(tmp_path, nodes, [(ring(10), {})], [relation]) == {"4 Mill Lane": (120, 30)}


def test_the_number_stands_where_the_streets_language_has_it(tmp_path):
    nodes = {3: (100, 10, house("4", "Hauptstraße"))}
    assert list(addresses(tmp_path, nodes, street="Hauptstraße")) == ["Hauptstraße 4"]


def test_new_objects_of_an_editor_and_nodes_that_are_missing(tmp_path):
    nodes = square(-20, 100, 10, 20)
    ways = [(ring(-20), house("4", building="yes")), ([98, 99], house("6", building="yes"))]
    assert addresses(tmp_path, nodes, ways) == {"4 Mill Lane": (110, 20)}


def test_the_sea_is_on_the_right_of_the_coast(tmp_path):
    nodes = {1: (0, 0), 2: (1000, 900), 3: (-50, 500), 4: (1050, 500)}
    ways = [([1, 2], road("Causeway")), ([3, 4], {"natural": "coastline"})]
    nodes |= {5: (0, 0, house("1")), 6: (1000, 900, house("2"))}
    (sea,) = contents_of(tmp_path, osm_xml(nodes, ways)).scenery.shapes
    is_wet = [shapely.contains_xy(sea, *at(500, north)[::-1]) for north in (300, 700)]
    assert is_wet == [True, False]
