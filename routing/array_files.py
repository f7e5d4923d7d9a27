"""Nested tuples of arrays as `.npy` files in Django's storage, named by content and memory-mapped.

A traffic version of a network therefore stores only the arrays that differ from its map's, and the
processes of a host share one copy in memory.
"""

import hashlib
import mmap
import os
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast, get_args, get_type_hints
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage

from routing.graph.kernel import Ints, Records, frozen

Value = TypeVar("Value")

_NPY_HEADER_BYTES = 128
_WORTH_MAPPING = 256 * 1024  # A mapped file stays open, and a network has some seventy.


class OnDisk:
    """A column that grows in a nameless file. The folder for temporary files may be in memory."""

    def __init__(self) -> None:
        Path(settings.JITNEY_HOME).mkdir(mode=0o700, parents=True, exist_ok=True)
        self._file = tempfile.TemporaryFile(dir=settings.JITNEY_HOME)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def extend(self, values: Ints) -> None:
        self._file.write(values.data)

    def whole(self) -> Ints:
        self._file.flush()
        return np.frombuffer(mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ), np.int32)


def store_arrays(area_id: int, value: Any) -> dict[str, str]:
    """Returns the content hash of each array, by its path in the value."""
    arrays = _arrays("", value)
    return {path: _store_array(area_id, np.ascontiguousarray(array)) for path, array in arrays}


def load_arrays(area_id: int, kind: type[Value], files: dict[str, str], path: str = "") -> Value:
    if path in files:
        file = _local(area_id, files[path])
        array = np.load(file, mmap_mode="r" if file.stat().st_size > _WORTH_MAPPING else None)
        return cast(Value, frozen(np.asarray(array)))
    if optional := get_args(kind):
        is_stored = any(name.startswith(f"{path}.") for name in files)
        return cast(Value, load_arrays(area_id, optional[0], files, path) if is_stored else None)
    parts = get_type_hints(kind).items()
    return kind(
        *(load_arrays(area_id, part, files, f"{path}.{name}".lstrip(".")) for name, part in parts)
    )


def store_source(area_id: int, path: Path, *patterns: str) -> str:
    """Keep an import's source, from which a later format can be built.

    Of a folder, the files that match the patterns are kept as a zip.
    """
    with tempfile.TemporaryDirectory() as scratch:
        if path.is_dir():
            with ZipFile(packed := Path(scratch, "folder.zip"), "w", ZIP_DEFLATED) as archive:
                for member in (each for pattern in patterns for each in path.glob(pattern)):
                    archive.write(member, member.relative_to(path))
            path = packed
        with path.open("rb") as file:
            name = default_storage.get_valid_name(path.name[-100:])
            return default_storage.save(f"{_folder(area_id)}/source-{name}", File(file))


def copy_source(stored: str, path: Path) -> Path:
    with default_storage.open(stored) as source, path.open("wb") as file:
        shutil.copyfileobj(source, file)
    return path


def delete_all_but(area_id: int, arrays: Iterable[dict[str, str]], sources: Iterable[str]) -> None:
    """No import or build may be under way."""
    used = {f"{digest}.npy" for files in arrays for digest in files.values()}
    used |= {Path(source).name for source in sources}
    with suppress(FileNotFoundError):
        for name in set(default_storage.listdir(_folder(area_id))[1]) - used:
            default_storage.delete(f"{_folder(area_id)}/{name}")
    for copy in _cache(area_id).glob("*.npy"):
        if copy.name not in used:
            copy.unlink(missing_ok=True)


def _folder(area_id: int) -> str:
    return f"networks/{area_id}"


def _cache(area_id: int) -> Path:
    return Path(settings.JITNEY_HOME, "cache", _folder(area_id))


def _arrays(path: str, value: Any) -> Iterator[tuple[str, Records]]:
    if isinstance(value, np.ndarray):
        yield path, value
    elif value is not None:
        for name in get_type_hints(type(value)):
            yield from _arrays(f"{path}.{name}".lstrip("."), getattr(value, name))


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
    if isinstance(array.base, memoryview) and isinstance(array.base.obj, mmap.mmap):
        array.base.obj.madvise(mmap.MADV_DONTNEED)  # Or a column that was on disk stays in memory.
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
        os.close(handle)
        copy_source(name, Path(partial)).replace(copy)
    return copy
