"""One file with all that an installation has stored: its database, its files and its secret key."""

import shutil
import tarfile
import tempfile
from pathlib import Path

from django.conf import settings
from django.db import connection

from config.dumps import load_dump, open_dump, write_dump
from config.embedded import postgres
from routing.errors import InputError

_DUMP, _STORAGE, _KEY = "database.dump", "storage", "secret_key"


def back_up(path: Path) -> None:
    """Files are read after the database. They outlast their use, so it names none that is gone."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        write_dump(Path(folder, _DUMP))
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
    settings.JITNEY_HOME.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=settings.JITNEY_HOME) as folder:
        try:
            with tarfile.open(path) as archive:
                archive.getmember(_DUMP)
                archive.extractall(folder, filter="data")
        except (tarfile.TarError, KeyError, EOFError):
            raise InputError(f"{path} is damaged, or is not a backup of Jitney.") from None
        dump = open_dump(Path(folder, _DUMP))
        if settings.EMBEDDED_DATABASE:
            postgres.server(settings.JITNEY_HOME).use(at_least=dump.major)
        if connection.introspection.table_names():
            raise InputError(
                "The database is not empty. Restore into a new JITNEY_HOME or database."
            )
        if Path(folder, _STORAGE).exists():
            shutil.copytree(Path(folder, _STORAGE), settings.MEDIA_ROOT, dirs_exist_ok=True)
        load_dump(dump)
        if Path(folder, _KEY).exists():
            Path(folder, _KEY).replace(settings.JITNEY_HOME / _KEY)
