"""Wake-ups, named locks and snapshots, through PostgreSQL."""

import hashlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress

from django.db import Error, connection, transaction

from dispatch.services.store.sql.statements import NOTIFY, run


def ride_channel(request_id: int) -> str:
    return f"jitney_ride_{request_id}"


def notify(channels: Iterable[str]) -> None:
    """Listeners hear it when the transaction commits."""
    run(NOTIFY, [list(channels)])


@contextmanager
def listening(channel: str) -> Iterator[Callable[[float], bool]]:
    """Yields a function that waits up to some seconds for a notice, and says whether one came.

    It cannot be nested, as its end stops all listening on the connection.
    """

    def wait(seconds: float) -> bool:
        with connection.wrap_database_errors:
            notices = connection.connection.notifies
            while heard := list(notices(timeout=seconds, stop_after=1)):
                if any(notice.channel == channel for notice in heard):
                    return True
        return False

    _execute(f"LISTEN {connection.ops.quote_name(channel)}")
    try:
        yield wait
    finally:
        with suppress(Error):
            run("UNLISTEN *", ())


@contextmanager
def named_lock(name: str, wait: bool) -> Iterator[bool]:
    """Yields whether the lock is held. It ends with the connection if the process dies."""
    key = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8], signed=True)
    function = "pg_advisory_lock" if wait else "pg_try_advisory_lock"
    is_held = _execute(f"SELECT {function}({key})") is not False
    try:
        yield is_held
    finally:
        if is_held:
            with suppress(Error):
                _execute(f"SELECT pg_advisory_unlock({key})")


@contextmanager
def snapshot() -> Iterator[None]:
    """Everything read within is of one moment, and holds up nobody."""
    with transaction.atomic(durable=True):
        _execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield


def _execute(statement: str) -> object:
    with connection.cursor() as cursor:
        cursor.execute(statement)
        return cursor.fetchone()[0] if cursor.description else None
