import gzip
import io
import re
import zipfile

import pytest

from routing.errors import InputError
from routing.readers.maps import read_map
from tests.support.osm import at, osm_xml

STREET = {"highway": "residential"}
CORNERS = {1: (0, 0), 2: (60, 0), 3: (60, 60), 4: (0, 60)}
BLOCK = [([1, 2], STREET), ([2, 3], STREET), ([3, 4], STREET), ([4, 1], STREET)]
NO_LEFT = (
    [("from", "way", 1), ("via", "node", 2), ("to", "way", 2)],
    {"restriction": "no_left_turn"},
)


def read(folder, data):
    (folder / "map").write_bytes(data.encode() if isinstance(data, str) else data)
    roads, report = read_map(folder / "map")
    return (len(roads.nodes.id), len(roads.graph.head)), "\n".join(report.lines())


def zipped(name):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr(name, "x")
    return data.getvalue()


@pytest.mark.parametrize("mark", ['action="delete"', "action = 'delete'", 'visible="false"'])
@pytest.mark.parametrize("pack", [str.encode, lambda text: gzip.compress(text.encode())])
def test_what_an_editor_deleted_is_left_out(tmp_path, mark, pack):
    bollard = {9: (30, 0, {"barrier": "bollard"})}
    xml = osm_xml(CORNERS | bollard, [*BLOCK, ([1, 3], STREET)], [NO_LEFT])
    assert read(tmp_path, xml)[0] != (4, 8)
    for element in ('<way id="5"', '<relation id="1"', '<node id="9"'):
        xml = xml.replace(element, f"{element} {mark}")
    assert read(tmp_path, pack(xml)) == ((4, 8), "Deleted objects left out: 3")


def test_what_an_editor_changed_stays(tmp_path):
    xml = osm_xml(CORNERS, [*BLOCK[:3], ([4, 1], STREET | {"note": "do not delete"})])
    xml = xml.replace('<way id="1"', '<way id="1" action="modify" visible="true"')
    assert read(tmp_path, xml) == ((4, 8), "")


def test_a_way_that_two_joined_extracts_hold_counts_once(tmp_path):
    xml = osm_xml(CORNERS, [*BLOCK, BLOCK[0]]).replace('<way id="5"', '<way id="1"')
    assert read(tmp_path, xml)[0] == (4, 8)


@pytest.mark.parametrize(
    "ending",
    [
        "<remark> runtime error: Query ran out of memory in 'recurse'. </remark>",
        "<error>The connection to the database was lost</error>",
    ],
)
def test_an_answer_that_the_server_broke_off_is_refused(tmp_path, ending):
    with pytest.raises(InputError, match=r"map is truncated: .*(out of memory|was lost)"):
        read(tmp_path, osm_xml(CORNERS, BLOCK).replace("</osm>", f"{ending}</osm>"))


def test_a_harmless_remark_is_no_fault(tmp_path):
    remark = "<remark>runtime remark: Timeout is 180 and maxsize is 536870912.</remark></osm>"
    assert read(tmp_path, osm_xml(CORNERS, BLOCK).replace("</osm>", remark))[0] == (4, 8)


@pytest.mark.parametrize("nodes", [{}, {1: CORNERS[1]}])
def test_places_may_stand_within_the_ways(tmp_path, nodes):
    def placed(found):
        return '{} lat="{}" lon="{}"'.format(found[0], *at(*CORNERS[int(found[1])]))

    assert read(tmp_path, re.sub(r'<nd ref="(\d)"', placed, osm_xml(nodes, BLOCK))) == ((4, 8), "")


def test_a_misplaced_node_costs_only_its_segments(tmp_path):
    xml = osm_xml(CORNERS | {5: (0, 111_000)}, [*BLOCK[:3], ([4, 1, 5], STREET)])
    size, remarks = read(tmp_path, xml)
    assert size == (4, 8)
    assert "111 km in way 4" in remarks


def test_a_ferry_may_have_a_long_segment(tmp_path):
    ferry = ([1, 5], {"route": "ferry", "motor_vehicle": "yes"})
    assert "misplaced" not in read(tmp_path, osm_xml(CORNERS | {5: (0, 6e4)}, [*BLOCK, ferry]))[1]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ('\ufeff {"elements": []}', "is JSON, and XML or PBF is needed"),
        (gzip.compress(b'{"elements": []}', mtime=0), "is JSON"),
        ('{"type": "FeatureCollection", "features": []}', "is GeoJSON"),
        ("<!DOCTYPE html><title>429</title>", "a web page"),
        ("", "it is empty"),
        ('<?xml version="1.0"?><osmChange version="0.6"/>', "a list of changes"),
        ('<?xml version="1.0"?><gpx/>', "GPX"),
        ("id,lat,lon\n1,47,8\n", "name the folder"),
        (b"SQLite format 3\0", "GeoPackage"),
        (zipped("town.osm"), "is a zip archive. Unpack it"),
        (zipped("roads.shp"), "of shapefiles"),
        (zipped("feed/stop_times.txt"), "import_gtfs"),
    ],
)
def test_another_format_is_named(tmp_path, data, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, data)
