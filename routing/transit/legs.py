"""A journey from door to door is a list of legs."""

from typing import NamedTuple

from routing.graph.geometry import Place


class Point(NamedTuple):
    place: Place
    name: str = ""


class Leg(NamedTuple):
    mode: str  # `foot`, a kind of public vehicle such as `bus`, or another way to go.
    start: Point
    end: Point
    departs: int
    arrives: int
    line: str = ""
    headsign: str = ""
    calls: tuple[Place, ...] = ()  # Those of a public vehicle, from the leg's start to its end.
