"""Any kind of map, read as roads."""

from pathlib import Path

import numpy as np

from routing.errors import InputError
from routing.graph.roads import Roads, open_to
from routing.graph.units import Progress, no_progress
from routing.readers.edge_list import read_edge_list
from routing.readers.osm.assembly import read_osm
from routing.readers.report import Report


def read_map(path: Path, progress: Progress = no_progress) -> tuple[Roads, Report]:
    """An OSM file, or a folder with `nodes.csv` and `edges.csv`."""
    report = Report()
    progress("Reading", 0, 0)
    roads = read_edge_list(path) if path.is_dir() else read_osm(path, report, progress)
    progress("Reading", 1, 1)
    if len(np.unique(roads.kerbs.original[roads.nodes.can_stop])) < 2:
        raise InputError(
            f"{path.name} has no roads on which a car can drive from one stopping place to another "
            "and back."
        )
    is_used = open_to(roads, roads.rules.taxis).nodes.is_connected | roads.nodes.is_connected
    spots = roads.kerbs.original
    cut_off = len(np.setdiff1d(spots, spots[is_used]))
    report.note("Nodes left unused, because a car cannot both reach and leave them", count=cut_off)
    return roads, report
