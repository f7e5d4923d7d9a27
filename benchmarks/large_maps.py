"""How the time and the memory of `import_network` grow with a map, up to two million nodes."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from math import ceil, sqrt
from multiprocessing import get_context
from pathlib import Path

from benchmarks.country import NODES_A_TOWN, write_country
from benchmarks.live.servers import servers
from benchmarks.running import Row
from benchmarks.sources import given_network
from routing.models import Area
from routing.network_files import network_of

_NODES = 125_000, 500_000, 2_000_000


def large_maps() -> Iterator[Row]:
    with servers(), tempfile.TemporaryDirectory() as folder:
        if given_network():
            yield _imported(Path(given_network()))
            return
        for nodes in _NODES:
            path = Path(folder, f"country-{nodes}.osm.pbf")
            # Apart, because a process's peak of memory begins at that of its parent.
            with get_context("spawn").Pool(1) as pool:
                pool.apply(write_country, (path, ceil(sqrt(nodes / NODES_A_TOWN))))
            yield _imported(path)


def _imported(path: Path) -> Row:
    command = [sys.executable, "-m", "manage", "import_network", str(path), "--area", path.name]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise AssertionError(f"{path.name} was not imported.")
    network = network_of(Area.objects.get(name=path.name))
    nodes, seconds = len(network.spaces.rank), usage.ru_utime + usage.ru_stime
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    entries = len(network.spaces.forward.hub) + len(network.spaces.backward.hub)
    return {
        "Nodes": nodes,
        "Edges": len(network.roads.graph.head),
        "Search spaces": f"{12 * entries / 1e9:.2f} GB",
        "Peak memory": f"{peak / 1e9:.2f} GB",
        "CPU": f"{seconds:.0f} s",
        "For a node": f"{1e6 * seconds / nodes:.0f} µs",
    }
