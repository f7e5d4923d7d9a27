import io
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routing.errors import InputError
from routing.places.contents import read_contents, write_contents
from routing.readers.places.assembly import read_places
from tests.support.osm import at
from tests.support.shared import shared
from tests.support.village import contents_of, gazetteer_from, metres, village_xml


@pytest.fixture(scope="module")
def village(tmp_path_factory):
    """By way of its file, so that every test covers that too."""
    write_contents(contents_of(tmp_path_factory.mktemp("map"), village_xml()), file := io.BytesIO())
    file.seek(0)
    return gazetteer_from(read_contents(file))


@pytest.mark.parametrize(
    ("typed", "name", "where"),
    [
        ("12 Mill Lane", "12 Mill Lane", (100, 15)),
        ("MILL LANE 12", "12 Mill Lane", (100, 15)),
        ("12 mill ln, Lowton LT1 2AB", "12 Mill Lane", (100, 15)),
        ("12 Mill Lane, flat 3", "12 Mill Lane", (100, 15)),
        ("12 Mlil Lane", "12 Mill Lane", (100, 15)),
        ("12 mi", "12 Mill Lane", (100, 15)),
        ("12 A Mill Lane", "12a Mill Lane", (140, 15)),
        ("32 Mill Lane", "30-34 Mill Lane", (300, 15)),
        ("40 Mill Lane", "40 Mill Lane", (410, 20)),
        ("102 Mill Lane", "102 Mill Lane", (800, 15)),
        ("7 Mill Lane Upton", "7 Mill Lane", (700, 5015)),
        ("konigstr. 5", "5 Königstraße", (900, 615)),
        ("Koenig Strasse 5", "5 Königstraße", (900, 615)),
        ("34 w 35 st", "34 West 35th Street", (300, 615)),
        ("saint marys clinic", "St Mary's Clinic", (615, 300)),
        ("clinic", "St Mary's Clinic", (615, 300)),
        ("grammar school", "Lowton Academy", (900, -300)),
        ("lowton halt", "Lowton Halt", (585, -300)),
        ("old forge", "Old Forge", (450, -8)),
        ("church st & mill ln", "Church Street & Mill Lane", (600, 0)),
        ("Mill Lane / Church Street", "Mill Lane & Church Street", (600, 0)),
    ],
)
def test_what_a_caller_says_comes_first(village, typed, name, where):
    first = village.search(typed)[0].entry
    assert (first.name, metres(first.place)) == (name, where)


def test_of_namesakes_the_nearer_comes_first(village):
    for north, towns in [(0, ["Lowton", "Upton"]), (5000, ["Upton", "Lowton"])]:
        found = village.search("7 Mill Lane", at(600, north), limit=2)
        assert [each.entry.detail for each in found] == towns


def test_a_few_letters_of_a_strange_address_complete_no_name(village):
    assert village.search("acad")[0].entry.name == "Lowton Academy"
    assert village.search("lowton acad near here")[0].entry.name == "Lowton Academy"
    assert village.search("12 Harbour Quay lo") == []


def test_a_number_that_is_missing_gives_the_street_and_the_neighbours(village):
    found = village.search("44 Mill Lane, Lowton", limit=3)
    assert [each.entry.name for each in found] == ["Mill Lane", "40 Mill Lane", "30-34 Mill Lane"]


@pytest.mark.parametrize(
    ("point", "name"),
    [
        ((105, 0), "12 Mill Lane"),
        ((600, 0), "Church Street & Mill Lane"),
        ((600, 150), "Church Street"),
        ((700, 3000), "B 17"),
        ((3000, 3000), ""),
    ],
)
def test_naming_a_point(village, point, name):
    assert village.name(at(*point)).text == name


def test_a_house_and_the_clinic_in_it_each_keep_the_name_that_was_chosen(village):
    names = [village.name(village.locate(it)).text for it in ("2 Church St", "St Mary's Clinic")]
    assert names == ["2 Church Street", "St Mary's Clinic, 2 Church Street"]


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("7 Mill Lane", "several places: 7 Mill Lane, Lowton .*; or 7 Mill Lane, Upton"),
        ("12 Mlil Lane", "No address or place is known .* Did you mean 12 Mill Lane, Lowton"),
        ("14 Mill Lane", "No address or place is known"),
        ("103 Mill Lane", "No address or place is known"),
        ("12 Mill Lane, Upton", "No address or place is known"),
        ("12 Mill Road", "No address or place is known"),
        ("35 West 34th Street", "No address or place is known"),
        ("Church Street", "is a whole street"),
        ("Upton", "is a whole town"),
        ("?", "No address or place is known"),
    ],
)
def test_locating_never_guesses(village, text, error):
    with pytest.raises(InputError, match=error):
        village.locate(text)


def test_a_candidate_can_be_given_as_it_is_listed(village):
    with pytest.raises(InputError) as error:
        village.locate("7 Mill Lane")
    candidates = str(error.value).partition(": ")[2].removesuffix(".").split("; or ")
    assert [metres(village.locate(each)) for each in candidates] == [(200, 15), (700, 5015)]


@settings(max_examples=150)
@given(st.lists(st.text(max_size=6) | st.sampled_from(["mill", "lane", "12", "&", "flat", "²"])))
def test_any_text_gets_an_answer(village, words):
    assert len(village.search(" ".join(words), limit=3)) <= 3


@pytest.mark.parametrize("name", ["baltimore.osm.pbf", "bautzen.osm"])
def test_a_real_maps_addresses_come_first_either_way_round(name):
    contents = read_places(shared(f"data/osm/{name}"))
    gazetteer, directory = gazetteer_from(contents), contents.directory
    houses = Random(0).choices(range(len(directory.houses)), k=60)
    for house in houses:
        street, number, *_ = directory.houses[house].item()
        parts = [directory.numbers[number], directory.entries[street].name]
        for typed in (parts, parts[::-1]):
            first = gazetteer.search(" ".join(typed))[0].entry
            assert first.name.casefold() == directory.address(house).name.casefold()
