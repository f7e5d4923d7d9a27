"""A folder with `nodes.csv` and `edges.csv`, taken as given."""

from pathlib import Path

import numpy as np

from routing.errors import InputError
from routing.graph.kernel import Floats, Ints
from routing.graph.roads import Roads, plain_roads
from routing.graph.units import SECOND
from routing.readers.cells import latitude, longitude, number
from routing.readers.columns.layout import Layout
from routing.readers.spelling import NoOptions
from routing.readers.tables import read_table, typed_ids

_NODES = Layout("nodes", ("id", "lat", "lon"))
_EDGES = Layout("edges", ("from", "to", "seconds", "metres"))


def read_edge_list(folder: Path) -> Roads:
    """One table at a time, because its text takes ten times the memory of its numbers."""
    nodes_name, index, lat, lon = _nodes(folder)
    edges = _edges(folder, nodes_name, index)
    return plain_roads(typed_ids([*index]), lat, lon, *edges)


def _nodes(folder: Path) -> tuple[str, dict[str, int], Floats, Floats]:
    """The file's name, and each id's position."""
    nodes = read_table(folder / "nodes.csv", NoOptions(), layout=_NODES)
    index = {name: position for position, name in enumerate(nodes.ids())}
    lat, lon = np.array(nodes.column("lat", latitude)), np.array(nodes.column("lon", longitude))
    return nodes.name, index, lat, lon


def _edges(folder: Path, nodes_name: str, index: dict[str, int]) -> tuple[Ints, Ints, Ints, Floats]:
    def node(name: str) -> int:
        if name not in index:
            raise ValueError(f"is not an id in {nodes_name}")
        return index[name]

    edges = read_table(folder / "edges.csv", NoOptions(), layout=_EDGES)
    if not edges.rows:
        raise InputError(f"{edges.name} has no edges.")
    tail, head = np.array(edges.column("from", node)), np.array(edges.column("to", node))
    time = np.rint(np.array(edges.column("seconds", number(0, 1e6))) * SECOND).astype(np.int64)
    return tail, head, time, np.array(edges.column("metres", number(0, 1e7)))
