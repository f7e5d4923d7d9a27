"""A network as `.npy` files in Django's storage, named by content and memory-mapped when used.

A traffic version therefore stores only the arrays that differ from its map's, and the processes of
a host share one copy in memory.
"""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, get_type_hints

import numpy as np
from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage

from routing.errors import InputError
from routing.graph.kernel import Records, frozen
from routing.graph.network import RoadNetwork
from routing.models import Area, Network

FORMAT_VERSION = 1
_NPY_HEADER_BYTES = 128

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


def load(row: Network) -> RoadNetwork:
    if row.format_version != FORMAT_VERSION:
        raise InputError(f"The network {row} was stored by a newer version of Jitney.")

    def build(kind: Any, path: str) -> Any:
        if path in row.files:
            return frozen(np.asarray(np.load(_local(row.area_id, row.files[path]), mmap_mode="r")))
        return kind(*(build(part, f"{path}.{name}") for name, part in get_type_hints(kind).items()))

    return RoadNetwork(*(build(kind, name) for name, kind in get_type_hints(RoadNetwork).items()))


def store(area: Area, network: RoadNetwork, **fields: Any) -> Network:
    """Write the files and the row. The area does not use the network yet."""
    files = {}
    for name in get_type_hints(RoadNetwork):
        for path, array in _arrays(name, getattr(network, name)):
            files[path] = _store_array(area.pk, np.ascontiguousarray(array))
    nodes = network.roads.nodes
    return Network.objects.create(
        area=area,
        format_version=FORMAT_VERSION,
        files=files,
        node_count=len(nodes.lat),
        edge_count=len(network.roads.graph.head),
        south=nodes.lat.min(),
        west=nodes.lon.min(),
        north=nodes.lat.max(),
        east=nodes.lon.max(),
        **fields,
    )


def store_source(area: Area, path: Path) -> str:
    """Keep the map itself, from which a later format can be built. A folder is kept as a zip."""
    with tempfile.TemporaryDirectory() as scratch:
        if path.is_dir():
            for table in (*path.glob("nodes.csv*"), *path.glob("edges.csv*")):
                Path(scratch, "tables").mkdir(exist_ok=True)
                shutil.copyfile(table, Path(scratch, "tables", table.name))
            path = Path(shutil.make_archive(f"{scratch}/edge-list", "zip", f"{scratch}/tables"))
        with path.open("rb") as file:
            name = default_storage.get_valid_name(path.name[-100:])
            return default_storage.save(f"{_folder(area.pk)}/source-{name}", File(file))


def delete_unused(area: Area) -> None:
    """Delete the files that none of the area's networks name. No build may be under way."""
    used = set()
    for files, source in area.networks.values_list("files", "source"):
        used |= {f"{digest}.npy" for digest in files.values()} | {Path(source).name}
    with suppress(FileNotFoundError):
        for name in set(default_storage.listdir(_folder(area.pk))[1]) - used:
            default_storage.delete(f"{_folder(area.pk)}/{name}")
    for copy in _cache(area.pk).glob("*.npy"):
        if copy.name not in used:
            copy.unlink(missing_ok=True)


def _folder(area_id: int) -> str:
    return f"networks/{area_id}"


def _cache(area_id: int) -> Path:
    return Path(settings.JITNEY_HOME, "cache", _folder(area_id))


def _arrays(path: str, value: Any) -> Iterator[tuple[str, Records]]:
    if isinstance(value, np.ndarray):
        yield path, value
    else:
        for name, part in value._asdict().items():
            yield from _arrays(f"{path}.{name}", part)


def _store_array(area_id: int, array: Records) -> str:
    content = hashlib.sha256(f"{array.dtype.str}{array.shape}".encode())
    content.update(array.view(np.uint8).data)
    digest = content.hexdigest()[:32]
    name = f"{_folder(area_id)}/{digest}.npy"
    # An interrupted import may have left part of the file.
    if default_storage.exists(name) and _is_cut_short(name, array):
        default_storage.delete(name)
    if not default_storage.exists(name):
        with tempfile.TemporaryFile() as file:
            np.save(file, array)
            default_storage.save(name, File(file))
    return digest


def _is_cut_short(name: str, array: Records) -> bool:
    return default_storage.size(name) < _NPY_HEADER_BYTES + array.nbytes


def _local(area_id: int, digest: str) -> Path:
    name = f"{_folder(area_id)}/{digest}.npy"
    with suppress(NotImplementedError):
        return Path(default_storage.path(name))
    copy = _cache(area_id) / f"{digest}.npy"
    if not copy.exists():
        copy.parent.mkdir(parents=True, exist_ok=True)
        handle, partial = tempfile.mkstemp(dir=copy.parent)
        with default_storage.open(name) as stored, os.fdopen(handle, "wb") as file:
            shutil.copyfileobj(stored, file)
        Path(partial).replace(copy)
    return copy
