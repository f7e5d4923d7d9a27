import pytest

from dispatch.services.tables.importing import import_table
from drivers.models import Shift
from riders.models import RideRequest
from routing.errors import InputError
from tests.support.osm import at
from tests.support.village import metres, village_xml


@pytest.fixture
def load(city):
    city.import_map(village_xml())
    city.area.refresh_from_db()

    def load(kind, *lines):
        (city.folder / "table.csv").write_text("\n".join(lines))
        return import_table(kind, city.folder / "table.csv", city.area)[0]

    return load


def test_journeys_by_address_are_imported_once(load):
    lines = "id;Pickup;Drop-off;Time", "r1;12 mill ln;St Mary's Clinic;2030-05-14 09:00"
    assert "1 new" in load("requests", *lines)
    ride = RideRequest.objects.get()
    assert [metres(ride.origin), metres(ride.destination)] == [(100, 15), (615, 300)]
    assert "1 unchanged" in load("requests", *lines)


def test_a_bad_address_lists_the_candidates_unless_the_row_has_coordinates(load):
    ends = [
        "7 Mill Lane;;;12 Mlil Lane",
        "Behind the barn;{};{};12 Mill Lane".format(*at(1000, 0)),
        ";;;12 Mill Lane",
    ]
    header = "id;origin_address;origin_lat;origin_lon;destination_address;depart_after"
    rows = [f"r{number};{each};2030-05-14 09:00" for number, each in enumerate(ends)]
    with pytest.raises(InputError) as error:
        load("offers", header, *rows)
    summary, doubtful, empty = str(error.value).splitlines()
    assert summary == "Nothing was imported. Bad rows: 2 of 3."
    for part in ("line 2", "7 Mill Lane, Lowton", "7 Mill Lane, Upton", "mean 12 Mill Lane"):
        assert part in doubtful
    assert empty.endswith("line 4: origin_address is empty, and there is no origin_lat.")


def test_a_taxi_starts_at_its_address_and_not_at_a_mere_depot(load):
    assert "1 new" in load("taxis", "id,Depot", "T1,North")
    assert "1 new" in load("taxis", "id,address", "T2,12 Mill Lane")
    assert Shift.objects.get().taxi.name == "T2"
