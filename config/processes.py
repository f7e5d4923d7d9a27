"""A background process that can be found again, even after its parent was killed.

The process inherits a lock on a file that holds its id. The lock lasts exactly as long as the
process and its children do, so a stale id is never mistaken for a live one.
"""

import fcntl
import os
import signal
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from django.core.management import CommandError


class StartupError(CommandError):
    """Shown as one line, with no traceback."""


class Daemon:
    def __init__(self, pid_file: Path, stop_signal: int = signal.SIGTERM) -> None:
        self._pid_file, self._stop_signal = pid_file, stop_signal
        self._child: subprocess.Popen[bytes] | None = None

    def start(
        self, command: Sequence[str | Path], pass_fds: Sequence[int] = (), **options: Any
    ) -> None:
        with locked(self._pid_file) as file:
            # In its own session, so that Ctrl-C reaches the supervisor alone.
            self._child = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                start_new_session=True,
                pass_fds=(file.fileno(), *pass_fds),
                **options,
            )
            file.truncate(0)
            file.write(str(self._child.pid))

    def is_running(self) -> bool:
        """Whether the process, or any child that it left, is alive."""
        self.has_exited()
        with self._pid_file.open("a") as file:
            return not try_lock(file, fcntl.LOCK_SH)

    def has_exited(self) -> bool:
        """Whether the process that this object started has ended."""
        return self._child is not None and self._child.poll() is not None

    def ask_to_stop(self) -> None:
        self._signal(self._stop_signal)

    def wait_or_kill(self, patience_s: float = 15) -> None:
        if not wait_until(lambda: not self.is_running(), patience_s):
            self._signal(signal.SIGKILL)
            wait_until(lambda: not self.is_running(), 5)
        if self._child:
            self._child.wait()

    def stop(self, patience_s: float = 15) -> None:
        self.ask_to_stop()
        self.wait_or_kill(patience_s)

    def _signal(self, number: int) -> None:
        if self.is_running():
            with suppress(ProcessLookupError, ValueError):
                os.killpg(int(self._pid_file.read_text()), number)


@contextmanager
def locked(path: Path) -> Iterator[IO[str]]:
    with path.open("a") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield file


def try_lock(file: IO[str], kind: int = fcntl.LOCK_EX) -> bool:
    try:
        fcntl.flock(file, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def wait_until(condition: Callable[[], object], patience_s: float) -> bool:
    deadline = time.monotonic() + patience_s
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True
