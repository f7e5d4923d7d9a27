"""Time limits that hold when the server is frozen, and so cannot enforce its own.

A call may rightly take long, as when it waits for a lock. So a silent server is first asked whether
it still takes connections.
"""

from contextlib import suppress
from time import monotonic
from typing import Any, TypeVar

import psycopg
from psycopg.abc import PQGen
from psycopg.conninfo import make_conninfo

CONNECT_S = 5
ASK_EVERY_S = 2
WEB_LIMIT_S = 30

Result = TypeVar("Result")


def is_frozen(address: str) -> bool:
    """A refusal is a sign of life too."""
    try:
        psycopg.connect(address, connect_timeout=CONNECT_S).close()
    except psycopg.OperationalError as error:
        return isinstance(error, psycopg.errors.ConnectionTimeout)
    return False


def address_of(connection: psycopg.Connection[Any]) -> str:
    return make_conninfo(connection.info.dsn, password=connection.info.password)


class WatchedConnection(psycopg.Connection[Any]):
    limit_s: float = 3600

    def wait(self, gen: PQGen[Result], *args: Any, **options: Any) -> Result:
        has_own_limit = options.get("timeout") is not None
        return super().wait(gen if has_own_limit else self._watched(gen), *args, **options)

    def _watched(self, call: PQGen[Result]) -> PQGen[Result]:
        """psycopg resumes a call ten times a second, even if nothing is ready."""
        began = heard = monotonic()
        try:
            wanted = next(call)
            while True:
                if ready := (yield wanted):
                    heard = monotonic()
                elif monotonic() > heard + ASK_EVERY_S:
                    self._check(began)
                    heard = monotonic()
                wanted = call.send(ready)
        except StopIteration as end:
            result: Result = end.value
            return result

    def _check(self, began: float) -> None:
        if monotonic() > began + self.limit_s:
            with suppress(psycopg.Error):  # Or it would go on waiting in the server.
                self.cancel_safe(timeout=CONNECT_S)
            reason = f"A call took more than {self.limit_s:.0f} s."
        elif is_frozen(address_of(self)):
            reason = "The server is frozen, or cannot be reached."
        else:
            return
        self.pgconn.finish()
        raise psycopg.OperationalError(reason)
