"""Where an installation keeps its state and its compiled kernels."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
COMPILING = "JITNEY_COMPILING"


def home() -> Path:
    """The state directory: `JITNEY_HOME`, or the usual place for this user."""
    if named := os.environ.get("JITNEY_HOME"):
        return Path(named).expanduser().resolve()
    data = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share"
    return Path(data, "jitney").resolve()


def use_kernel_cache() -> None:
    """Name the folder for compiled kernels. Call this before numba is imported."""
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "jitney")
    for base in (user_cache, home()):
        folder = base / "kernels"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        os.environ["NUMBA_CACHE_DIR"] = str(folder)
        return


def is_compiling() -> bool:
    """Whether the supervisor started this process while it was still filling the kernel cache.

    The process then waits for the first kernels alone, and loads each other one at its first use.
    """
    return bool(os.environ.get(COMPILING))


def secret(name: str) -> str:
    """A secret of this installation, which is generated when it is first asked for."""
    path = home() / name
    if not path.exists():
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Linked into place whole, so that processes which start together agree on one secret.
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as file, suppress(FileExistsError):
            file.write(secrets.token_hex(32))
            file.flush()
            os.link(file.name, path)
    return path.read_text().strip()
