"""Servers as an operator would run them: installed builds, on loopback, with TLS and passwords."""

import os
import shutil
import signal
import socket
import ssl
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psycopg
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from config.embedded.programs import postgres_programs
from config.processes import wait_until
from tests.support.shared import need

_AS_SERVER = {"user": "nobody", "cwd": "/"} if os.geteuid() == 0 else {}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def installed(name):
    need(path := shutil.which(name), f"This test needs {name} to be installed.")
    return path


def installed_postgres():
    """The oldest, which is the furthest from the Python package's."""
    programs = [each for each in postgres_programs("postgres") if not each.package]
    need(programs, "This test needs PostgreSQL to be installed (apt-get install postgresql).")
    return programs[-1]


def certify(folder):
    """Returns the paths of a certificate for 127.0.0.1, and of its key."""
    certificate, key = folder / "server.crt", folder / "server.key"
    command = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -days 1"
    names = ["-subj", "/CN=127.0.0.1", "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(
        [installed("openssl"), *command.split(), *names, "-out", certificate, "-keyout", key],
        capture_output=True,
        check=True,
    )
    return certificate, key


@contextmanager
def serving(command, port, log, stop=signal.SIGTERM, **options):
    def listens():
        with socket.socket() as client:
            return client.connect_ex(("127.0.0.1", port)) == 0

    with log.open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, **options)
    try:
        wait_until(lambda: listens() or process.poll() is not None, 60)
        assert listens(), log.read_text()
        yield process
    finally:
        process.send_signal(stop)
        process.wait(60)


@contextmanager
def paused(process):
    """With its children. Its sockets still accept connections."""
    process.send_signal(signal.SIGSTOP)
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()

    def tell_children(number):
        for child in children:
            with suppress(ProcessLookupError):
                os.kill(int(child), number)

    try:
        tell_children(signal.SIGSTOP)
        yield
    finally:
        tell_children(signal.SIGCONT)
        process.send_signal(signal.SIGCONT)


class Cluster:
    """It takes only TLS, and its databases belong to a user who has no privileges."""

    def __init__(self, process, port, certificate):
        self.process, self._place = process, f"127.0.0.1:{port}"
        self._tls = f"sslmode=verify-full&sslrootcert={certificate}"
        self._administer("CREATE USER jitney PASSWORD 'a b@c'")

    def new_database(self, name):
        self._administer(f"CREATE DATABASE {name} OWNER jitney")
        return f"postgresql://jitney:a%20b%40c@{self._place}/{name}?{self._tls}"

    def _administer(self, statement):
        url = f"postgresql://boss@{self._place}/postgres?{self._tls}"
        assert wait_until(lambda: psycopg.pq.PGconn.ping(url.encode()) == psycopg.pq.Ping.OK, 60)
        with psycopg.connect(url, autocommit=True) as connection:
            connection.execute(statement)


@contextmanager
def private_cluster():
    server, port = installed_postgres().path, free_port()
    with tempfile.TemporaryDirectory() as name:  # The server's user cannot reach pytest's folders.
        folder, data = Path(name), Path(name, "data")
        certificate, key = certify(folder)
        for path in (folder, key) if _AS_SERVER else ():
            shutil.chown(path, "nobody")
        initdb = [server.with_name("initdb"), data, "-U", "boss", "-E", "UTF8", "--locale=C", "-N"]
        subprocess.run(initdb, capture_output=True, check=True, **_AS_SERVER)
        (data / "pg_hba.conf").write_text(
            "hostssl all boss 127.0.0.1/32 trust\nhostssl all all 127.0.0.1/32 scram-sha-256\n"
        )
        command = [server, "-D", data, "-h", "127.0.0.1", "-p", str(port), "-k", "", "-F", "-l"]
        command += [f"--ssl_cert_file={certificate}", f"--ssl_key_file={key}"]
        with serving(command, port, folder / "log", signal.SIGINT, **_AS_SERVER) as process:
            yield Cluster(process, port, certificate)


@contextmanager
def mail_server(certificate, key):
    """Yields its URL, and the envelopes that it takes. It demands STARTTLS and a password."""
    envelopes, tls = [], ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    tls.load_cert_chain(certificate, key)

    class Handler:
        async def handle_DATA(self, server, session, envelope):  # noqa: N802
            envelopes.append(envelope)
            return "250 OK"

    def check(server, session, envelope, mechanism, given):
        return AuthResult(success=tuple(given) == (b"me@example.org", b"secret"), handled=False)

    demands = {"require_starttls": True, "auth_required": True, "authenticator": check}
    server = Controller(Handler(), "127.0.0.1", free_port(), tls_context=tls, **demands)
    server.start()
    try:
        yield f"smtp+tls://me%40example.org:secret@127.0.0.1:{server.port}", envelopes
    finally:
        server.stop()
