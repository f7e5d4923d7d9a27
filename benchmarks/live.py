"""What the benchmarks that need a database share."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings

from config.embedded.valkey import Valkey
from dispatch.management.base import migrate


@contextmanager
def servers() -> Iterator[None]:
    broker = Valkey(settings.JITNEY_HOME)
    broker.start()
    try:
        migrate()
        yield
    finally:
        broker.stop()
