"""Dump and load the database, with client programs that fit the server and the dump."""

import os
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

from django.db import connection

from config.database.time_limits import ASK_EVERY_S, address_of, is_frozen
from config.embedded.programs import OLDEST_POSTGRES, Program, postgres_programs
from routing.errors import InputError

# pg_restore has begun each script with this since version 17, and older servers refuse it.
_NEW_SETTING = b"\nSET transaction_timeout = 0;"


class Dump(NamedTuple):
    path: Path
    reader: Program
    major: int  # Of the server that it was taken from.


def write_dump(path: Path) -> None:
    connection.ensure_connection()
    major = connection.connection.info.server_version // 10_000
    _run_on_server(_client("pg_dump", major), "--format=custom", f"--file={path}")


def open_dump(path: Path) -> Dump:
    problem = "pg_restore is not installed."
    for reader in postgres_programs("pg_restore"):
        listing = _run(reader, "--list", str(path))
        if source := re.search(r"Dumped from database version: (\d+)", listing.stdout):
            return Dump(path, reader, int(source[1]))
        problem = listing.stderr.strip()
    raise InputError(
        f"The backup is damaged, or needs the client programs of a newer PostgreSQL: {problem}"
    )


def load_dump(dump: Dump) -> None:
    """By way of a script, so that one program need only fit the dump, and another the server."""
    script = dump.path.with_suffix(".sql")
    options = ["--no-owner", "--no-acl", "--no-comments", f"--file={script}"]
    if (result := _run(dump.reader, *options, str(dump.path))).returncode:
        raise InputError(f"The backup cannot be read: {result.stderr.strip()}")
    with script.open("r+b") as file:
        if (at := file.read(4096).find(_NEW_SETTING)) >= 0:
            file.seek(at)
            file.write(b" " * len(_NEW_SETTING))
    options = ["--no-psqlrc", "--single-transaction", "--set=ON_ERROR_STOP=1", f"--file={script}"]
    _run_on_server(_client("psql", OLDEST_POSTGRES), *options)


def _client(name: str, major: int) -> Program:
    """The oldest installed one that will do, as what it writes is the most widely read."""
    mode = _environment().get("PGSSLMODE", "")
    needs_tls = mode == "require" or mode.startswith("verify")
    fitting = [
        program
        for program in postgres_programs(name)
        if program.major >= major and not (needs_tls and program.package)  # The copy has no TLS.
    ]
    if not fitting:
        raise InputError(
            f"This server needs {name} {major} or newer{', with TLS' * needs_tls}. Install "
            f"Debian's postgresql-client-{major}, or conda-forge's postgresql."
        )
    return min(fitting, key=lambda program: (bool(program.package), program.major))


def _environment() -> dict[str, str]:
    """The connection as variables, because a client skips those that are newer than itself."""
    connection.ensure_connection()
    return {
        option.envvar.decode(): option.val.decode()
        for option in connection.connection.pgconn.info
        if option.envvar and option.val and option.val != option.compiled
    }


def _run(program: Program, *arguments: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run([program.path, *arguments], capture_output=True, text=True, check=False)


def _run_on_server(program: Program, *arguments: str) -> None:
    with subprocess.Popen(
        [program.path, "--no-password", *arguments],
        env={**os.environ, **_environment()},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        problem = _wait_for(process)
    if process.returncode:
        raise InputError(f"{program.path.name} {program.version} failed: {problem}")


def _wait_for(process: subprocess.Popen[str]) -> str:
    """Returns what went wrong, if anything."""
    while True:
        try:
            return process.communicate(timeout=ASK_EVERY_S)[1].strip()
        except subprocess.TimeoutExpired:
            if is_frozen(address_of(connection.connection)):
                process.kill()
                return "The server is frozen, or cannot be reached."
