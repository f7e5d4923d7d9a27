"""Run a whole installation on one machine, and restart whatever dies."""

import gc
import os
import signal
import socket
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from http.client import HTTPConnection, HTTPException
from types import FrameType

from django.conf import settings
from django.db import connections

from config.embedded import postgres, valkey
from config.embedded.folders import run_folder
from config.paths import COMPILING, PROJECT
from config.processes import Daemon, StartupError, try_lock, wait_until
from dispatch.management.base import migrate
from routing.models import Area

_RESTART_GAP_S = 2
_LOADING_KERNELS_S = 6  # If they take longer, they are being compiled.
_AFTER_KERNELS = ("optimise", "beat")  # No booking waits for these.


class Supervisor:
    def __init__(
        self, port: int, workers: int, say: Callable[[str], None], demo: bool = False
    ) -> None:
        self._port, self._workers, self._say = port, workers, say
        self._home, self._run = settings.JITNEY_HOME, run_folder(settings.JITNEY_HOME)
        self._broker = valkey.Valkey(self._home) if settings.EMBEDDED_BROKER else None
        self._children: dict[str, Daemon] = {}
        self._started: dict[str, float] = {}
        self._is_stopping = False
        self._environment = {
            **os.environ,
            "DATABASE_URL": os.environ.get("DATABASE_URL") or postgres.url(self._home),
            "JITNEY_HOME": str(self._home),
            "PYTHONPATH": os.pathsep.join(
                filter(None, [str(PROJECT), os.environ.get("PYTHONPATH")])
            ),
            # Celery's concern about root is pickled messages, and it accepts none here.
            "PYTHONWARNINGS": "ignore:You're running the worker with superuser",
            "JITNEY_DEMO": str(demo),
            "JITNEY_OWN_URL": f"http://127.0.0.1:{port}",
        }

    def run(self, prepare: Callable[[], object], announce: Callable[[], object]) -> None:
        """`prepare` runs once the database is ready, and `announce` once everything answers."""
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, self._interrupt)
        with ExitStack() as stack, suppress(KeyboardInterrupt):
            if not try_lock(stack.enter_context((self._run / "up.lock").open("a"))):
                raise StartupError(f"Jitney is already running from {self._home}.")
            self._stop_leftovers()
            self._check_port()
            stack.callback(self._stop_all)
            self._start_services()
            prepare()
            commands = self._commands()
            connections.close_all()
            is_announced = False
            while not self._is_stopping:
                self._revive(commands)
                if not is_announced and self._is_healthy():
                    announce()
                    is_announced = True
                time.sleep(0.1)

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        if not self._is_stopping:
            self._is_stopping = True
            raise KeyboardInterrupt

    def _stop_leftovers(self) -> None:
        """The children of a supervisor that was killed."""
        _stop([Daemon(path) for path in self._run.glob("*.child")])

    def _check_port(self) -> None:
        try:
            socket.create_server(("127.0.0.1", self._port)).close()
        except (OSError, OverflowError) as error:
            reason = (
                os.strerror(error.errno) if isinstance(error, OSError) and error.errno else error
            )
            raise StartupError(f"Port {self._port} cannot be used: {reason}.") from None

    def _start_services(self) -> None:
        self._say("Starting. The first start compiles the kernels, which takes half a minute.")
        self._spawn("kernels", ["manage", "compile_kernels", "--no-jobs"])
        if self._broker:
            self._broker.start()
        self._name_servers()
        gc.freeze()  # Migrating sets off many collections, which need not walk all the modules.
        migrate()
        patience_s = self._started["kernels"] + _LOADING_KERNELS_S - time.monotonic()
        wait_until(lambda: not self._is_compiling(), patience_s)
        self._spawn("web", self._commands()["web"])

    def _is_compiling(self) -> bool:
        return self._children["kernels"].is_running()

    def _name_servers(self) -> None:
        database = settings.EMBEDDED_DATABASE and postgres.server(self._home).program()
        broker = self._broker and self._broker.program()
        self._say(f"The database is {database or 'the server at DATABASE_URL'}.")
        self._say(f"The broker is {broker or 'the server at CELERY_BROKER_URL'}.")

    def _commands(self) -> dict[str, list[str]]:
        celery = ["celery", "--quiet", "--app", "config"]
        worker = [*celery, "worker", "--without-gossip", "--without-mingle", "--without-heartbeat"]
        queues = ",".join({"matching", *Area.objects.values_list("queue", flat=True)})
        web = ["gunicorn", "config.wsgi", "--bind", f"127.0.0.1:{self._port}", "--preload"]
        web += ["--workers=2", "--threads=8", "--graceful-timeout=5", "--log-level=warning"]
        matching = {
            name: [*worker, "--pool", "solo", "--queues", queues, "--hostname", f"{name}@%h"]
            for name in (f"matching{number + 1}" for number in range(self._workers))
        }
        threads = [*worker, "--pool", "threads", "--concurrency"]
        return {
            "web": [*web, "--no-control-socket"],
            **matching,
            **{
                name: [*threads, count, "--queues", name, "--hostname", f"{name}@%h"]
                for name, count in {"upkeep": "8", "optimise": "3"}.items()
            },
            "beat": [*celery, "beat"],
        }

    def _revive(self, commands: dict[str, list[str]]) -> None:
        if settings.EMBEDDED_DATABASE and not postgres.server(self._home).is_running():
            self._say("The database has stopped. Restarting it.")
            postgres.server(self._home).use()
        if self._broker and not self._broker.is_running():
            self._say("The broker has stopped. Restarting it.")
            self._broker.start()
        for name, command in commands.items():
            child = self._children.get(name)
            if (
                child
                and child.has_exited()
                and time.monotonic() > self._started[name] + _RESTART_GAP_S
            ):
                self._say(f"The process {name} has stopped. Restarting it.")
                child.stop(patience_s=5)
                child = None
            if child is None and not (name in _AFTER_KERNELS and self._is_compiling()):
                self._spawn(name, command)

    def _spawn(self, name: str, module_and_arguments: list[str]) -> None:
        child = self._children[name] = Daemon(self._run / f"{name}.child")
        environment = self._environment | {COMPILING: "1" if self._is_compiling() else ""}
        self._started[name] = time.monotonic()
        child.start([sys.executable, "-P", "-m", *module_and_arguments], env=environment)

    def _is_healthy(self) -> bool:
        connection = HTTPConnection("127.0.0.1", self._port, timeout=3)
        try:
            connection.request("GET", "/healthz")
            return connection.getresponse().status == 200
        except (OSError, HTTPException):
            return False
        finally:
            connection.close()

    def _stop_all(self) -> None:
        self._is_stopping = True
        _stop(list(self._children.values()))
        if self._broker:
            self._broker.stop()
        connections.close_all()


def _stop(children: list[Daemon]) -> None:
    for child in children:
        child.ask_to_stop()
    for child in children:
        child.wait_or_kill(patience_s=8)
