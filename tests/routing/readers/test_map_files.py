import bz2
import gzip

import numpy as np
import osmium
import pytest

from routing.errors import InputError
from routing.readers.maps import read_map
from routing.readers.sources import local_path
from tests.support.city import city_xml
from tests.support.osm import osm_xml
from tests.support.web import serving

XML = city_xml().encode()
NODES = "id,lat,lon\na,47,8\nb,47,8.01\n"
EDGES = "from,to,seconds,metres\na,b,60.04,700\nb,a,90,760\n"


def read(folder, data, name="map"):
    (folder / name).write_bytes(data)
    return read_map(folder / name)[0]


def as_pbf(folder):
    (folder / "plain.osm").write_bytes(XML)
    with osmium.SimpleWriter(folder / "packed.osm.pbf") as writer:
        for each in osmium.FileProcessor(folder / "plain.osm"):
            writer.add(each)
    return (folder / "packed.osm.pbf").read_bytes()


def edge_list(folder, nodes=NODES, edges=EDGES):
    (folder / "nodes.csv").write_text(nodes)
    (folder / "edges.csv.gz").write_bytes(gzip.compress(edges.encode()))
    return read_map(folder)[0]


def test_every_format_gives_the_same_roads_whatever_the_name(tmp_path):
    expected = read(tmp_path, XML).graph
    lines = XML.split(b"\n")
    ways_first = b"\n".join([lines[0], *reversed(lines[1:-1]), lines[-1]])
    for data in (gzip.compress(XML), bz2.compress(XML), as_pbf(tmp_path)):
        assert all(map(np.array_equal, read(tmp_path, data).graph, expected))
    assert sorted(read(tmp_path, ways_first).graph.travel_time) == sorted(expected.travel_time)


@pytest.mark.parametrize("form", ["xml", "gz", "bz2", "pbf"])
def test_a_truncated_file(tmp_path, form):
    forms = {
        "xml": XML,
        "gz": gzip.compress(XML),
        "bz2": bz2.compress(XML),
        "pbf": as_pbf(tmp_path),
    }
    with pytest.raises(InputError, match="map is truncated, damaged or not an OpenStreetMap file"):
        read(tmp_path, forms[form][:-30])


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("", "truncated, damaged or not"),
        ("<html>Not found</html>", "truncated, damaged or not"),
        (osm_xml({1: (0, 0)}, []), "no roads that are open to cars"),
        (
            osm_xml({1: (0, 0), 2: (9, 0)}, [([1, 2], {"highway": "path"})]),
            "no roads that are open",
        ),
        (osm_xml({}, [([1, 2], {"highway": "primary"})]), "not the nodes"),
        (osm_xml({1: (0, 0), 2: (9, 0)}, [([1, 2], {"highway": "motorway"})]), "and back"),
    ],
)
def test_a_map_without_roads(tmp_path, data, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, data.encode())


def test_a_way_that_leaves_the_extract_is_cut(tmp_path):
    xml = osm_xml({1: (0, 0), 2: (50, 0)}, [([1, 2, 3], {"highway": "primary"})])
    assert read(tmp_path, xml.encode()).nodes.id.tolist() == [1, 2]


def test_an_edge_list_is_taken_as_given(tmp_path):
    roads = edge_list(tmp_path)
    assert roads.nodes.id.tolist() == ["a", "b"]
    assert roads.graph.travel_time.tolist() == [600, 900]
    assert roads.graph.metres.tolist() == [700, 760]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"edges": EDGES + "b,c,1,1\n"}, "line 4: to 'c' is not an id in nodes.csv"),
        ({"edges": EDGES + "b,a,-1,1\n"}, "line 4: seconds '-1' is not a number"),
        ({"edges": "from,to,seconds\na,b,1\n"}, "no column metres"),
        ({"nodes": NODES + "a,47,8\n"}, "line 4: id 'a' is also on line 2"),
        ({"nodes": NODES + "c,147,8\n"}, "line 4: lat '147'"),
    ],
)
def test_a_fault_in_an_edge_list_names_its_line(tmp_path, files, words):
    with pytest.raises(InputError, match=words):
        edge_list(tmp_path, **files)


def test_a_download():
    steps = []
    with serving({"/map?bbox=1": XML}) as address:
        with local_path(f"{address}/map?bbox=1", lambda *step: steps.append(step)) as path:
            assert path.read_bytes() == XML
        with pytest.raises(InputError, match="404"), local_path(f"{address}/other"):
            pass
    assert steps == [("Downloading", len(XML), len(XML))]
    assert not path.exists()


def test_a_download_that_breaks_off():
    with (
        serving({"/map": XML}, missing_bytes=10) as address,
        pytest.raises(InputError, match="broke off"),
        local_path(f"{address}/map"),
    ):
        pass
