"""The way that docs/production.md describes, with its files, from the first release's backup."""

import json
import lzma
import shlex
import ssl
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from http.client import HTTPConnection, HTTPSConnection

import psycopg
import pytest

from config.paths import PROJECT
from config.processes import wait_until
from tests.support import servers
from tests.support.installation import MANAGE, Installation
from tests.upgrade.town import KEPT, kept

FILES, PROGRAM = PROJECT / "docs/production", "/opt/jitney/.venv/bin/jitney"
TOKENS = kept("facts")["tokens"]
OPERATOR, RIDER = TOKENS["olga"], TOKENS["ann"]


class Production(Installation):
    def __init__(self, folder, stack):
        super().__init__(folder)
        self.folder, self.public_port = folder, servers.free_port()
        self.certificate, self.key = servers.certify(folder)
        self.cluster, port = stack.enter_context(servers.private_cluster()), servers.free_port()
        redis = [servers.installed("redis-server"), "--bind", "127.0.0.1", "--port", str(port)]
        self.broker = stack.enter_context(
            servers.serving([*redis, "--save", ""], port, folder / "redis.log", cwd=folder)
        )
        mail, self.mail = stack.enter_context(servers.mail_server(self.certificate, self.key))
        self._ours = {
            PROGRAM: f"{sys.executable} {MANAGE}",
            "/var/lib/jitney": self.home,
            "/var/backups/jitney": folder,
            "postgresql:///jitney": self.cluster.new_database("jitney"),
            "redis://127.0.0.1:6379": f"redis://127.0.0.1:{port}",
            "smtp+tls://USER:PASSWORD@mail.example.org:587": mail,
            "--port 8000": f"--port {self.port}",
            "127.0.0.1:8000": f"127.0.0.1:{self.port}",
            "rides.example.org {": f"127.0.0.1:{self.public_port} {{\n"
            f"bind 127.0.0.1\ntls {self.certificate} {self.key}",
            "log {": "admin off\nauto_https off\nlog {",
        }
        self.environment |= dict(line.split("=", 1) for line in self.read("jitney.env").split())
        self.environment["SSL_CERT_FILE"] = str(self.certificate)

    def read(self, name):
        """One of the files, with the test's own paths and addresses."""
        text = (FILES / name).read_text()
        for theirs, ours in self._ours.items():
            text = text.replace(theirs, str(ours))
        return text

    def command_of(self, unit):
        line = self.read(unit).partition("ExecStart=")[2].partition("\n")[0]
        return shlex.split(line.replace("$$", "$").replace("%%", "%"))

    def proxy(self):
        (self.folder / "Caddyfile").write_text(self.read("Caddyfile"))
        return servers.serving(
            [servers.installed("caddy"), "run"],
            self.public_port,
            self.folder / "caddy.log",
            cwd=self.folder,
            env={"HOME": str(self.folder)},
        )

    def connect(self):
        tls = ssl.create_default_context(cafile=self.certificate)
        return HTTPSConnection("127.0.0.1", self.public_port, timeout=25, context=tls)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with ExitStack() as stack:
        site = Production(folder := tmp_path_factory.mktemp("production"), stack)
        (folder / "trial.tar").write_bytes(lzma.decompress((KEPT / "backup.tar.xz").read_bytes()))
        site.command("restore", "trial.tar")
        with psycopg.connect(site.environment["DATABASE_URL"]) as stored:
            stored.execute("UPDATE dispatch_webhook SET is_active = false")
            stored.execute("UPDATE knox_authtoken SET expiry = NULL")
        stack.callback(site.stop)
        site.start(*site.command_of("jitney.service")[len(site.program) :])
        stack.enter_context(site.proxy())
        yield site


def book(site):
    earlier = site.get(f"rides/{kept('facts')['undone']['rides']}", OPERATOR)
    form = {name: earlier[name] for name in ("origin", "destination")}
    return site.call("POST", "rides", RIDER, form)


def wait_for_health(site):
    assert wait_until(lambda: site.call("GET", "/healthz")[0] == 200, 90), site.output()


def test_the_units_are_valid(tmp_path):
    for unit in FILES.glob("jitney*.[st]*"):
        (tmp_path / unit.name).write_text(unit.read_text().replace(PROGRAM, sys.executable))
    command = [servers.installed("systemd-analyze"), "verify", *tmp_path.iterdir()]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (result.returncode, "jitney" in result.stderr) == (0, False), result.stderr


def test_the_dashboard_is_served_over_tls_only(site):
    with closing(site.connect()) as line:
        line.request("GET", "/login/", headers={"X-Forwarded-Proto": "http"})
        page = line.getresponse()
        assert page.status == 200
        assert "Secure" in page.headers["Set-Cookie"]
        assert page.headers["Strict-Transport-Security"]
    with closing(HTTPConnection("127.0.0.1", site.port)) as line:
        line.request("GET", "/login/")
        assert line.getresponse().headers["Location"].startswith("https://")


def test_mail_is_sent(site):
    site.command("sendtestemail", "you@example.org")
    sent = [(each.mail_from, each.rcpt_tos) for each in site.mail]
    assert ("rides@example.org", ["you@example.org"]) in sent


def in_chunks(line, path, *chunks):
    headers = {"Content-Type": "application/json", "X-Forwarded-Proto": "https"}
    with closing(line):
        line.request("PATCH", path, iter(chunks), headers | {"Authorization": f"Bearer {OPERATOR}"})
        answer = line.getresponse()
        return answer.status, json.load(answer)


def test_a_body_in_chunks_is_read_within_the_limit(site):
    path = f"/api/v1/taxis/{site.get('taxis', OPERATOR)['results'][0]['id']}/"
    status, taxi = in_chunks(site.connect(), path, b'{"name": "In ', b'chunks"}')
    assert (status, taxi["name"]) == (200, "In chunks")
    for size, wanted in [(5 << 20, 200), ((5 << 20) + 1, 413)]:
        line = HTTPConnection("127.0.0.1", site.port, timeout=30)
        assert in_chunks(line, path, b"{}", b" " * (size - 2))[0] == wanted


def test_a_frozen_broker_holds_up_no_call(site):
    with servers.paused(site.broker), ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: book(site), range(4)))
        assert site.call("GET", "/healthz")[1]["code"] == "broker_down"
    assert [status for status, _ in answers] == [202] * 4
    wait_for_health(site)
    for _, ride in answers:
        site.outcome(ride, RIDER)


def test_a_frozen_database_holds_up_no_call_and_no_backup(site):
    with ThreadPoolExecutor(6) as pool, psycopg.connect(site.environment["DATABASE_URL"]) as other:
        other.execute("LOCK django_migrations")  # Keeps pg_dump at work until the server is paused.
        backup = pool.submit(site.command, "backup", "frozen.tar", expect=1)
        waiting = "SELECT FROM pg_locks WHERE NOT granted AND locktype = 'relation'"
        assert wait_until(lambda: other.execute(waiting).rowcount, 90)
        with servers.paused(site.cluster.process):
            health = pool.submit(site.call, "GET", "/healthz")
            answers = list(pool.map(lambda _: site.call("GET", "rides", OPERATOR), range(4)))
            assert "The server is frozen" in backup.result()
            assert health.result()[1]["code"] == "database_down"
    assert [status for status, _ in answers] == [503] * 4
    wait_for_health(site)
    site.outcome(book(site)[1], RIDER)


def test_the_nightly_backup_restores_over_tls_and_into_the_packages_copy(site, tmp_path):
    subprocess.run(site.command_of("jitney-backup.service"), env=site.environment, check=True)
    (backup,) = site.folder.glob("???.tar")
    for name, changes in {
        "tls": {"DATABASE_URL": (url := site.cluster.new_database("again"))},
        "copy": {"JITNEY_PROGRAMS": ""},
    }.items():
        (tmp_path / name).mkdir()
        restored = Installation(tmp_path / name)
        restored.environment |= changes
        restored.command("restore", backup)
        assert "Faults: 0" in restored.command("audit")
        assert (restored.home / "secret_key").read_text() == (site.home / "secret_key").read_text()
    count = "SELECT count(*) FROM dispatch_trip"
    with psycopg.connect(url) as copy, psycopg.connect(site.environment["DATABASE_URL"]) as live:
        assert copy.execute(count).fetchone() == live.execute(count).fetchone() > (0,)

    restored.environment["DATABASE_URL"] = url
    assert "with TLS. Install" in restored.command("backup", "none.tar", expect=1)
