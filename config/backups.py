"""One file with all that an installation has stored: its database, its files and its secret key."""

import os
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path

from django.conf import settings
from django.db import connection

from config.embedded.postgres import programs
from routing.errors import InputError

_DUMP, _STORAGE, _KEY = "database.dump", "storage", "secret_key"


def back_up(path: Path) -> None:
    """Files are read after the database. They outlast their use, so it names none that is gone."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        _run("pg_dump", "--format=custom", f"--file={folder}/{_DUMP}")
        with tarfile.open(whole := Path(folder, "backup"), "w") as archive:
            archive.add(Path(folder, _DUMP), _DUMP)
            for name, source in {
                _STORAGE: Path(settings.MEDIA_ROOT),
                _KEY: settings.JITNEY_HOME / _KEY,
            }.items():
                if source.exists():
                    archive.add(source, name)
        whole.chmod(0o600)
        whole.replace(path)


def restore(path: Path) -> None:
    if connection.introspection.table_names():
        raise InputError("The database is not empty. Restore into a new JITNEY_HOME or database.")
    with tempfile.TemporaryDirectory(dir=settings.JITNEY_HOME) as folder:
        try:
            with tarfile.open(path) as archive:
                archive.getmember(_DUMP)
                archive.extractall(folder, filter="data")
        except (tarfile.TarError, KeyError):
            raise InputError(f"{path} is damaged, or is not a backup of Jitney.") from None
        if Path(folder, _STORAGE).exists():
            shutil.copytree(Path(folder, _STORAGE), settings.MEDIA_ROOT, dirs_exist_ok=True)
        _run("pg_restore", "--single-transaction", "--no-owner", "--no-acl", f"{folder}/{_DUMP}")
        if Path(folder, _KEY).exists():
            Path(folder, _KEY).replace(settings.JITNEY_HOME / _KEY)


def _run(program: str, *arguments: str) -> None:
    """An external server's own client is preferred, if it is of the server's version."""
    connection.ensure_connection()
    info, command = connection.connection.info, shutil.which(program)
    version = (
        command
        and subprocess.run(
            [command, "--version"], capture_output=True, text=True, check=False
        ).stdout
    )
    if not (command and f") {info.server_version // 10_000}." in str(version)):
        command = str(programs() / program)
    environment = {**os.environ, "PGPASSWORD": info.password}
    result = subprocess.run(
        [command, f"--dbname={info.dsn}", *arguments],
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
    if result.returncode:
        raise InputError(f"{program} failed: {result.stderr.strip()}")
