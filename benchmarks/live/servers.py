"""What the benchmarks that need a database share."""

import socket
import subprocess
import sys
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


@contextmanager
def installation() -> Iterator[int]:
    """`jitney up`, once it answers. Yields its port."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "manage", "up", "--port", str(port)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            if not any("Ctrl-C stops" in line for line in process.stdout or ()):
                raise AssertionError("The installation did not start.")
            yield port
        finally:
            process.terminate()
            process.communicate()
