"""Between an Atlas row's file and what it holds."""

import logging
import secrets
import tempfile
from contextlib import suppress
from zipfile import BadZipFile

from django.core.files import File
from django.core.files.storage import default_storage

from routing.places.contents import Contents, no_contents, read_contents, write_contents

logger = logging.getLogger(__name__)


def store(area_id: int, contents: Contents) -> str:
    """Returns the file's name, which no other contents will ever have."""
    with tempfile.TemporaryFile() as file:
        write_contents(contents, file)
        return default_storage.save(f"{_folder(area_id)}/{secrets.token_hex(8)}.npz", File(file))


def load(name: str) -> Contents:
    if not name:
        return no_contents()
    try:
        with default_storage.open(name) as file:
            return read_contents(file)
    except (FileNotFoundError, BadZipFile) as error:  # Rides can do without names.
        logger.error("The places in %s are lost until the map is imported again: %s", name, error)
        return no_contents()


def delete_all_but(area_id: int, kept: list[str]) -> None:
    with suppress(FileNotFoundError):
        for name in default_storage.listdir(_folder(area_id))[1]:
            if (path := f"{_folder(area_id)}/{name}") not in kept:
                default_storage.delete(path)


def _folder(area_id: int) -> str:
    return f"places/{area_id}"
