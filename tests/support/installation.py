"""A real installation in child processes: database, broker, web server, workers and beat."""

import json
import os
import re
import shlex
import signal
import socket
import subprocess
import sys
from http.client import HTTPConnection
from pathlib import Path

import psycopg

from config.embedded import postgres
from config.processes import wait_until
from tests.support.openapi import check_answer

MANAGE = Path(__file__).resolve().parents[2] / "manage.py"
BOOKED = "matched", "on_board"  # The demo has a car that waits at the very spot.


class Installation:
    is_of_this_release = True

    def __init__(self, folder, program=(sys.executable, MANAGE)):
        self.program = program
        self.home, self.log, self.process = folder / "home", folder / "output.log", None
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.address = f"http://127.0.0.1:{self.port}"
        self.environment = {
            **os.environ,
            "JITNEY_HOME": str(self.home),
            "DJANGO_SETTINGS_MODULE": "config.settings",
        }

    def command(self, *arguments, expect=0):
        command = [*self.program, *map(str, arguments)]
        result = subprocess.run(
            command,
            env=self.environment,
            cwd=self.log.parent,
            capture_output=True,
            text=True,
            timeout=300,
            check=False,
        )
        assert result.returncode == expect, result.stdout + result.stderr
        return result.stdout + result.stderr * bool(expect)

    def token(self, name, role):
        return self.command("create_token", name, "--role", role).split()[-1]

    def start(self, *arguments, **options):
        """Returns what it has printed by the time it is ready."""
        command = [*self.program, *map(str, arguments), "--port", str(self.port)]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                command,
                env=self.environment,
                cwd=self.log.parent,
                stdout=log,
                stderr=log,
                **options,
            )
        wait_until(lambda: "Ctrl-C stops" in self.output() or self.process.poll() is not None, 400)
        assert "Ctrl-C stops" in self.output(), self.output()
        return self.output()

    def output(self):
        return self.log.read_text()

    def stop(self, how=signal.SIGTERM):
        if self.process and self.process.poll() is None:
            self.process.send_signal(how)
        return self.process and self.process.wait(90)

    def pid(self, name):
        """Of a child that the supervisor has started."""
        return int(next((self.home / "run").glob(f"{name}.[cp][hi][id]*")).read_text())

    def database(self):
        return psycopg.connect(postgres.url(self.home))

    def allow_any_bookings(self):
        """For a test in which one account stands for many people."""
        with self.database() as stored:
            stored.execute(
                "UPDATE routing_area SET refuses_clashes = false, max_open_bookings = NULL"
            )

    def connect(self):
        return HTTPConnection("127.0.0.1", self.port, timeout=30)

    def call(self, method, path, token=None, body=None, key=None):
        connection = self.connect()
        headers = {"Content-Type": "application/json", "Authorization": f"Bearer {token}"}
        headers |= {"Idempotency-Key": key} if key else {}
        path = path if path.startswith("/") else f"/api/v1/{path}/"
        try:
            connection.request(method, path, body and json.dumps(body), headers)
            response = connection.getresponse()
            answer, kind = response.read(), response.headers["Content-Type"]
            is_replay = "Idempotent-Replayed" in response.headers  # Perhaps of an older release.
        finally:
            connection.close()
        if self.is_of_this_release and not is_replay and path.startswith("/api/"):
            check_answer(method, path.partition("?")[0], response.status, kind, answer)
        return response.status, json.loads(answer)

    def get(self, path, token):
        status, answer = self.call("GET", path, token)
        assert status == 200, answer
        return answer

    def post(self, path, token, body=None, expect=(200, 201, 202)):
        status, answer = self.call("POST", path, token, body)
        assert status in expect, answer
        return answer

    def outcome(self, ride, token):
        """The ride, once it is no longer pending."""
        path = f"rides/{ride['id']}"
        assert wait_until(lambda: self.get(path, token)["status"] != "pending", 90), self.output()
        return self.get(path, token)

    def follow_curl_line(self, welcome):
        words = shlex.split(next(line for line in welcome.splitlines() if line.startswith("curl ")))
        token = re.search(r"Bearer (\w+)", " ".join(words))[1]
        ride = self.post(words[2].removeprefix(self.address), token, json.loads(words[-1]))
        return self.outcome(ride, token)
