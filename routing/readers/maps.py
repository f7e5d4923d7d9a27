"""Any kind of map, read as roads."""

from pathlib import Path

from routing.errors import InputError
from routing.graph.roads import Roads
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
    if roads.nodes.can_stop.sum() < 2:
        raise InputError(
            f"{path.name} has no roads on which a car can drive from one stopping place to another "
            "and back."
        )
    cut_off = int((~roads.nodes.is_connected).sum())
    report.note("Nodes left unused, because a car cannot both reach and leave them", count=cut_off)
    return roads, report
