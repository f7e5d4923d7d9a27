"""Quicker ways than Django's to set the tests' private database up, and to empty it again."""

import hashlib
import os
import shutil
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection

from config.dumps import load_dump, open_dump, write_dump
from config.paths import PROJECT
from dispatch.services.people.accounts import sync_staff_groups

_FIXED_TABLES = {"django_content_type", "auth_permission"}


def set_up():
    """The first run with these migrations keeps a dump of their result for the later ones."""
    with connection.cursor() as cursor:
        cursor.execute("ALTER SYSTEM SET fsync = off")
        cursor.execute("SELECT pg_reload_conf()")
    kept, own = _dump_path(), settings.JITNEY_HOME / "migrated.dump"
    if is_kept := kept.exists():
        load_dump(open_dump(shutil.copy(kept, own)))
    call_command("migrate", verbosity=0)
    if not is_kept:
        write_dump(new := kept.with_suffix(f".{os.getpid()}"))
        new.replace(kept)


def empty(_test_case):
    tables = set(connection.introspection.django_table_names(True, include_views=False))
    statements = connection.ops.sql_flush(no_style(), sorted(tables - _FIXED_TABLES))
    connection.ops.execute_sql_flush(statements)
    sync_staff_groups()


def _dump_path():
    digest = hashlib.sha256(str(connection.pg_version).encode())
    for source in (PROJECT / "requirements.txt", *sorted(PROJECT.glob("*/migrations/*.py"))):
        digest.update(source.name.encode() + source.read_bytes())
    return Path(os.environ["NUMBA_CACHE_DIR"]).parent / f"tests-{digest.hexdigest()[:16]}.dump"
