"""The folders that the embedded servers use, each with its owner checked."""

import hashlib
import os
import stat
from contextlib import suppress
from pathlib import Path

from config.processes import StartupError


def socket_folder(home: Path) -> Path:
    """Outside the state directory, because a socket's path may have only about 100 characters."""
    name = hashlib.sha256(os.fsencode(home)).hexdigest()[:12]
    return Path("/tmp", f"jitney-{os.geteuid()}-{name}")


def own_folder(path: Path, mode: int = 0o700, owner: tuple[int, int] | None = None) -> Path:
    """Make a folder for this user or for `owner`, or check the one that is there."""
    try:
        path.mkdir(mode, parents=True, exist_ok=True)
        found = path.lstat()
        if not stat.S_ISDIR(found.st_mode):
            raise StartupError(f"{path} must be a folder, and not a link to one.")
        if found.st_uid not in (os.geteuid(), owner[0] if owner else None):
            raise StartupError(
                f"{path} belongs to another user. Set JITNEY_HOME to a folder of yours."
            )
        if owner:
            os.chown(path, *owner)
        path.chmod(mode)
    except OSError as error:
        raise StartupError(f"{path} cannot be used: {error.strerror}. Set JITNEY_HOME.") from None
    return path


def run_folder(home: Path) -> Path:
    """For locks and process ids."""
    if home.exists() and home.stat().st_uid not in (os.geteuid(), 0):
        raise StartupError(f"{home} belongs to another user. Set JITNEY_HOME to a folder of yours.")
    return own_folder(home / "run")


def log_file(home: Path, name: str) -> Path:
    return own_folder(home / "logs") / f"{name}.log"


def startup_failure(name: str, log: Path) -> StartupError:
    last_lines = "\n".join(log.read_text(errors="replace").splitlines()[-8:])
    return StartupError(f"{name} did not start. The end of {log}:\n{last_lines}")


def remove_if_empty(path: Path) -> None:
    with suppress(OSError):
        path.rmdir()
