"""A source is a path or a URL. Either way, readers get a local path."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPException
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit
from urllib.request import Request, url2pathname, urlopen

from routing.errors import InputError
from routing.graph.units import Progress, no_progress
from routing.readers.limits import require_size

_TIMEOUT_S = 60


def is_url(source: str) -> bool:
    return source.lower().startswith(("http://", "https://", "file://"))


@contextmanager
def local_path(
    source: str, progress: Progress = no_progress, limit: int = sys.maxsize
) -> Iterator[Path]:
    """A download lasts as long as the context, and has at most `limit` bytes."""
    if is_url(source) and not source.lower().startswith("file://"):
        with tempfile.TemporaryDirectory(prefix="jitney-download-") as folder:
            name = PurePosixPath(unquote(urlsplit(source).path)).name.strip(".") or "download"
            _download(source, Path(folder, name), progress, limit)
            yield Path(folder, name)
        return
    path = Path(url2pathname(urlsplit(source).path) if is_url(source) else source).expanduser()
    if not path.exists():
        raise InputError(f"There is no file or folder {path}.")
    yield path


def _download(url: str, path: Path, progress: Progress, limit: int) -> None:
    try:
        request = Request(url, headers={"User-Agent": "Jitney"})
        with urlopen(request, timeout=_TIMEOUT_S) as response, path.open("wb") as file:
            size = int(response.headers.get("Content-Length") or 0)
            while chunk := response.read(1 << 18):
                file.write(chunk)
                require_size(path.name, max(size, file.tell()), limit)
                progress("Downloading", file.tell(), size)
    except InputError:
        raise
    except (OSError, HTTPException, ValueError) as error:
        raise InputError(f"{url} could not be downloaded: {error}.") from None
    if path.stat().st_size < size:
        raise InputError(f"{url} broke off after {path.stat().st_size:,} of {size:,} bytes.")
