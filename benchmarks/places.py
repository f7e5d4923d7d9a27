"""How often a map's own addresses are found first, and how quickly."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from time import process_time

import numpy as np
import osmium
from osmium.filter import KeyFilter

from benchmarks.running import Row
from benchmarks.sources import data, given_network
from routing.graph.geometry import Place, point_of
from routing.places.gazetteer import Gazetteer, MapLayer
from routing.readers.places.assembly import read_places

_MAPS = ("midtown.osm.pbf", "baltimore.osm.pbf", "moscow.osm.gz")
_RIGHT_WITHIN_M, _SAMPLE = 50, 2000
_SHORT = {"Street": "St", "Avenue": "Ave", "Road": "Rd", "West": "W", "East": "E", "улица": "ул."}
_SHORT |= {"North": "N", "South": "S", "Boulevard": "Blvd", "Place": "Pl", "проезд": "пр."}

Addresses = dict[tuple[str, str], list[Place]]


def places() -> Iterator[Row]:
    paths = [Path(given_network())] if given_network() else [data(f"osm/{m}") for m in _MAPS]
    for path in filter(Path.is_file, paths):
        if not (addresses := _addresses(path)):
            continue
        directory, courses, _ = read_places(path)
        gazetteer, random = Gazetteer(MapLayer(directory, courses)), Random(0)
        gazetteer.search("the first search builds the index")
        some = random.sample(sorted(addresses), min(_SAMPLE, len(addresses)))
        ways: dict[str, Callable[[str, str], str]] = {
            "Number first": "{} {}".format,
            "Street first": "{1} {0}".format,
            "Abbreviated": _abbreviated,
            "With a typo": _with_typo,
        }
        for way, typed in ways.items():
            queries = [(typed(*each), each[0], addresses[each]) for each in some]
            yield {"Map": path.name.partition(".")[0], "Typed": way} | _scores(gazetteer, queries)


def _scores(gazetteer: Gazetteer, queries: list[tuple[str, str, list[Place]]]) -> Row:
    """A result is right if it has the number, and lies where the map has that address."""
    right, milliseconds = 0, []
    for text, number, where in queries:
        began = process_time()
        found = gazetteer.search(text)
        milliseconds.append(1000 * (process_time() - began))
        for first, *_ in found[:1]:
            off = min(math.dist(point_of(first.place), point_of(each)) for each in where)
            right += off < _RIGHT_WITHIN_M and number.casefold() in first.name.casefold()
    median, p99 = np.percentile(milliseconds, [50, 99])
    return {
        "Addresses": len(queries),
        "First": f"{right / len(queries):.1%}",
        "Median": f"{median:.1f} ms",
        "p99": f"{p99:.1f} ms",
    }


def _addresses(path: Path) -> Addresses:
    """Read without the product's reader, so that an address that it loses counts as a miss."""
    addresses: Addresses = defaultdict(list)
    things = osmium.FileProcessor(path).with_locations().with_filter(KeyFilter("addr:housenumber"))
    thing: osmium.osm.Node | osmium.osm.Way
    for thing in things:  # type: ignore[assignment]
        if "addr:street" in thing.tags and not thing.is_relation():
            nodes = thing.nodes if isinstance(thing, osmium.osm.Way) else [thing]
            if points := [(each.lat, each.lon) for each in nodes if each.location.valid()]:
                middle = (np.min(points, axis=0) + np.max(points, axis=0)) / 2
                key = thing.tags["addr:housenumber"], thing.tags["addr:street"]
                addresses[key].append(Place(*middle))
    return addresses


def _abbreviated(number: str, street: str) -> str:
    return " ".join([number, *(_SHORT.get(word, word) for word in street.split())]).lower()


def _with_typo(number: str, street: str) -> str:
    """A letter of the longest word is dropped, doubled, or swapped with the next."""
    random, word = Random(number + street), max(street.split(), key=len)
    at = random.randrange(max(1, len(word) - 1))
    head, tail = word[:at], word[at:]
    slips = head + tail[1:], head + tail[0] + tail, head + tail[1:2] + tail[0] + tail[2:]
    return f"{number} {street.replace(word, random.choice(slips)) if word.isalpha() else street}"
