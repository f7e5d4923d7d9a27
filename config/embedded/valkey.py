"""The embedded broker. It keeps nothing on disk, because the database knows what is due."""

import os
import socket
from pathlib import Path

from config.embedded.folders import (
    log_file,
    own_folder,
    remove_if_empty,
    run_folder,
    socket_folder,
    startup_failure,
)
from config.embedded.programs import Program, broker_programs
from config.processes import Daemon, StartupError, wait_until


def url(home: Path) -> str:
    return f"redis+socket://{socket_folder(home) / 'valkey.sock'}"


class Valkey:
    def __init__(self, home: Path) -> None:
        self._home, self._socket = home, socket_folder(home) / "valkey.sock"
        self._daemon = Daemon(run_folder(home) / "valkey.pid")

    def program(self) -> Program:
        for program in broker_programs():
            return program
        raise StartupError("Install Valkey or Redis, or set CELERY_BROKER_URL.")

    def start(self) -> None:
        self._daemon.stop()
        own_folder(self._socket.parent, 0o711)
        settings = ["--port", "0", "--unixsocket", str(self._socket), "--unixsocketperm", "700"]
        log = log_file(self._home, "valkey")
        with log.open("a") as output:
            self._daemon.start(
                [self.program().path, *settings, "--save", ""],
                cwd=log.parent,
                env={**os.environ, "LC_ALL": "C"},  # It stops at a locale that is not installed.
                stdout=output,
                stderr=output,
            )
        wait_until(lambda: self._daemon.has_exited() or self._answers(), 30)
        if not self._answers():
            raise startup_failure("The broker", log)

    def is_running(self) -> bool:
        return self._daemon.is_running()

    def stop(self) -> None:
        self._daemon.stop()
        remove_if_empty(self._socket.parent)

    def _answers(self) -> bool:
        with socket.socket(socket.AF_UNIX) as client:
            return client.connect_ex(str(self._socket)) == 0
