"""All that is kept of a map besides its network, and that as one file."""

import json
from typing import IO, Any, NamedTuple

import numpy as np
import shapely

from routing.places.directory import Directory, Entry, Locality
from routing.places.scenery import Scenery
from routing.places.streets import Courses, Shapes

FORMAT_VERSION = 1


class Contents(NamedTuple):
    directory: Directory
    courses: Courses
    scenery: Scenery


def no_contents() -> Contents:
    nothing = np.empty(0, object)
    return Contents(Directory([]), Courses(nothing, np.empty(0, int)), Scenery(nothing, [], []))


def write_contents(contents: Contents, file: IO[bytes]) -> None:
    (entries, houses, *about_houses), courses, scenery = contents
    texts = [entries, about_houses, scenery.kinds, scenery.names]
    np.savez_compressed(
        file,
        texts=np.frombuffer(json.dumps(texts).encode(), np.uint8),
        houses=houses,
        lines=_packed(courses.lines),
        streets=courses.street,
        scenery=_packed(scenery.shapes),
    )


def read_contents(file: IO[bytes]) -> Contents:
    with np.load(file) as arrays:
        entries, (numbers, localities, is_number_first), kinds, names = json.loads(
            arrays["texts"].tobytes()
        )
        directory = Directory(
            [_entry(*row) for row in entries],
            arrays["houses"],
            tuple(numbers),
            tuple(map(Locality._make, localities)),
            is_number_first,
        )
        courses = Courses(_unpacked(arrays["lines"]), arrays["streets"])
        return Contents(directory, courses, Scenery(_unpacked(arrays["scenery"]), kinds, names))


def _entry(*row: Any) -> Entry:
    entry = Entry(*row)
    return entry._replace(aliases=tuple(entry.aliases))


def _packed(shapes: Shapes) -> Any:
    return np.frombuffer(shapely.to_wkb(shapely.GeometryCollection(list(shapes))), np.uint8)


def _unpacked(data: Any) -> Shapes:
    shapes: Shapes = shapely.get_parts(shapely.from_wkb(data.tobytes()))
    return shapes
