"""Between a Network row and the network that it stands for."""

from functools import lru_cache
from typing import Any

from routing.array_files import load_arrays, store_arrays
from routing.errors import InputError
from routing.graph.network import RoadNetwork
from routing.models import Area, Network
from routing.speeds.spread import USUAL_SPREAD, Spread

FORMAT_VERSION = 2

_in_use: dict[int, tuple[int, RoadNetwork]] = {}


def network_of(area: Area) -> RoadNetwork:
    """The area's current network. Each process keeps it until the area has another."""
    if area.network_id is None:
        raise InputError(f"The area {area.name!r} has no map yet.")
    network_id, network = _in_use.get(area.pk, (None, None))
    if network is None or network_id != area.network_id:
        network = load(Network.objects.get(pk=area.network_id))
        _in_use[area.pk] = area.network_id, network
    return network


def spread_of(area: Area) -> Spread:
    """How much longer than on its current network a trip may take. It is kept like that."""
    return _spread_on(area.network_id or 0)


@lru_cache
def _spread_on(network_id: int) -> Spread:
    row = Network.objects.select_related("base").get(pk=network_id)
    learned = (row.base or row).learned_speeds
    return learned.model.spread if learned else USUAL_SPREAD


def load(row: Network) -> RoadNetwork:
    if row.format_version != FORMAT_VERSION:
        raise InputError(f"The network {row} was stored by a newer version of Jitney.")
    return load_arrays(row.area_id, RoadNetwork, row.files)


def store(area: Area, network: RoadNetwork, **fields: Any) -> Network:
    """Write the files and the row. The area does not use the network yet."""
    nodes = network.roads.nodes
    return Network.objects.create(
        area=area,
        format_version=FORMAT_VERSION,
        files=store_arrays(area.pk, network),
        node_count=len(nodes.lat),
        edge_count=len(network.roads.graph.head),
        south=nodes.lat.min(),
        west=nodes.lon.min(),
        north=nodes.lat.max(),
        east=nodes.lon.max(),
        **fields,
    )
