"""A made-up country of any size as an OSM file: towns on a lattice, with roads between them.

It has what makes an import large: bends, footways, names, addresses, one-way and private streets,
streets for taxis alone, and turn restrictions.
"""

import tempfile
from collections.abc import Iterator
from itertools import count, pairwise, product
from pathlib import Path
from random import Random

import osmium

NODES_A_TOWN = 1220  # Of the network, about.
_CORNERS, _BLOCK_M, _APART_M = 33, 85, 6000
_DEGREES_A_METRE = 1 / 111_200
_SIDE_STREETS = {
    "highway=residential": 62,
    "highway=residential,oneway=yes": 3,
    "highway=service,access=private": 2,
    "highway=residential,motor_vehicle=no,taxi=yes": 0.1,
    "highway=footway": 8,
    "": 25,
}

Corner = tuple[int, ...]


def write_country(path: Path, side: int) -> None:
    """With `side` towns each way."""
    country, towns = _Country(), list(product(range(side), repeat=2))
    corners = {town: country.town(*town) for town in towns}
    for (x, y), line in product(towns, (8, 16)):
        for onward, out, into in (
            ((x + 1, y), (32, line), (0, line)),
            ((x, y + 1), (line, 32), (line, 0)),
        ):
            if onward in corners:
                is_trunk = (y if onward[0] > x else x) % 4 == 0
                kind = "tertiary" if line == 8 else "trunk" if is_trunk else "primary"
                country.way([corners[x, y][out], corners[onward][into]], f"highway={kind}", 24)
    with tempfile.TemporaryDirectory() as folder, osmium.SimpleWriter(str(path)) as writer:
        with (text := Path(folder, "country.opl")).open("w") as file:
            file.writelines(f"{line}\n" for line in country.lines())
        osmium.apply(str(text), writer)


class _Country:
    def __init__(self) -> None:
        self._random, self._street_numbers = Random(0), count(1)
        self._nodes: list[tuple[complex, str]] = []
        self._ways: list[str] = []
        self._relations: list[str] = []

    def town(self, x: int, y: int) -> dict[Corner, int]:
        origin = complex(x, y) * _APART_M
        corners = {
            corner: self._node(origin + complex(*corner) * _BLOCK_M)
            for corner in product(range(_CORNERS), repeat=2)
        }
        self._node(origin + 16.5 * (1 + 1j) * _BLOCK_M, f"place=town,name=Town-{x}-{y}")
        for line in range(_CORNERS):
            across = self._street([corners[at, line] for at in range(_CORNERS)], line)
            up = self._street([corners[line, at] for at in range(_CORNERS)], line)
            if line in (8, 16):
                members = (
                    f"w{across[line // 2 - 1]}@from,n{corners[line, line]}@via,w{up[line // 2]}@to"
                )
                self._relations.append(f"Ttype=restriction,restriction=no_left_turn M{members}")
        return corners

    def way(self, corners: list[int], tags: str, bends: int) -> int:
        nodes = corners[:1]
        for start, end in pairwise(corners):
            here, there = self._nodes[start - 1][0], self._nodes[end - 1][0]
            shares = (at / (bends + 1) for at in range(1, bends + 1))
            nodes += [*(self._node(here + share * (there - here)) for share in shares), end]
        self._ways.append(f"T{tags} N{','.join(f'n{node}' for node in nodes)}")
        return len(self._ways)

    def lines(self) -> Iterator[str]:
        """In OSM's line format."""
        for number, (metres, tags) in enumerate(self._nodes, 1):
            place = metres * _DEGREES_A_METRE
            yield f"n{number} v1 T{tags} x{10 + place.real:.7f} y{10 + place.imag:.7f}"
        for letter, objects in (("w", self._ways), ("r", self._relations)):
            yield from (f"{letter}{number} v1 {each}" for number, each in enumerate(objects, 1))

    def _street(self, corners: list[int], line: int) -> list[int]:
        """A way for each two blocks, but for the gaps in a side street."""
        name, ways = f"Street-{next(self._street_numbers)}", []
        for at in range(0, len(corners) - 1, 2):
            (tags,) = self._random.choices([*_SIDE_STREETS], [*_SIDE_STREETS.values()])
            if line % 8 == 0:
                tags = "highway=primary" if line == 16 else "highway=tertiary"
            if tags:
                ways.append(self.way(corners[at : at + 3], f"{tags},name={name}", 2))
            if tags and at % 8 == 0:
                beside = self._nodes[corners[at + 1] - 1][0] + 20 + 20j
                self._node(beside, f"addr:street={name},addr:housenumber={at + 1}")
        return ways

    def _node(self, metres: complex, tags: str = "") -> int:
        astray = complex(self._random.uniform(-6, 6), self._random.uniform(-6, 6))
        self._nodes.append((metres + astray, tags))
        return len(self._nodes)
