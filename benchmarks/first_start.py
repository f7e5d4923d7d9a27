"""From an empty kernel cache to a healthy demo, beside the first release."""

import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.request import Request, urlopen

from benchmarks.running import Row
from benchmarks.sources import MissingError
from config.paths import PROJECT

_RELEASE = "f8cdae6"
_PATIENCE_S = 600
_COLUMNS = "Healthy", "First ride booked", "A meeting point and transit quoted"


def first_start() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", _RELEASE], cwd=PROJECT, capture_output=True)
        if archive.returncode:
            raise MissingError(f"the commit {_RELEASE} in git's history")
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        times = {"First release": _start(Path(folder)), "This one": _start(PROJECT)}
    for name, seconds in times.items():
        cells = (f"{each:.1f} s" for each in seconds)
        share = f"{seconds[0] / times['First release'][0]:.2f}"
        yield {"Version": name, **dict(zip(_COLUMNS, cells, strict=True)), "Share": share}


def _start(project: Path) -> list[float]:
    """Seconds since `jitney demo` began, with its Python compiled as `make install` leaves it."""
    packages = "config", "dispatch", "drivers", "riders", "routing"
    subprocess.run([sys.executable, "-m", "compileall", "-q", *packages], cwd=project, check=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command, site = ["manage", "demo", "--port", str(port)], f"http://127.0.0.1:{port}"
    with tempfile.TemporaryDirectory() as state:
        own = {"JITNEY_HOME": f"{state}/home", "XDG_CACHE_HOME": state, "PYTHONPATH": str(project)}
        began = time.monotonic()
        with subprocess.Popen(
            [sys.executable, "-m", *command],
            cwd=project,
            env=os.environ | own,
            stdout=subprocess.PIPE,
            text=True,
        ) as demo:
            try:
                return [moment - began for moment in _first_uses(demo, site)]
            finally:
                demo.terminate()
                demo.communicate()


def _first_uses(demo: "subprocess.Popen[str]", site: str) -> Iterator[float]:
    """The demo prints a booking once `/healthz` answers. Yields when each step has ended."""
    printed = (re.search(r"Bearer (\w+)'.* -d '(.*)'", line) for line in demo.stdout or ())
    if not (booking := next(filter(None, printed), None)):
        raise AssertionError("The demo did not start.")
    yield time.monotonic()
    token, journey = booking[1], json.loads(booking[2])
    deadline = time.monotonic() + _PATIENCE_S

    ride = _call(f"{site}/api/v1/rides/", token, journey)
    while ride["status"] == "pending" and time.monotonic() < deadline:
        time.sleep(0.1)
        ride = _call(f"{site}/api/v1/rides/{ride['id']}/", token)
    if not ride["match"]:
        raise AssertionError(f"The printed ride is {ride['status']}.")
    yield time.monotonic()

    while time.monotonic() < deadline:
        with suppress(OSError):  # A quote does not wait long for a worker.
            services = {"services": ["meeting-points", "transit"]}
            _call(f"{site}/api/v1/quotes/", token, journey | services)
            yield time.monotonic()
            return
        time.sleep(0.5)
    raise AssertionError("No quote was given.")


def _call(url: str, token: str, body: object = None) -> Any:
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    request = Request(url, json.dumps(body).encode() if body else None, headers)
    with urlopen(request, timeout=_PATIENCE_S) as response:
        return json.load(response)
