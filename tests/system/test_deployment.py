"""An installed copy outside the checkout, on servers that it does not run, and moving its data."""

import re
import shutil
import site as python_site
import subprocess
import sys
from urllib.request import urlopen
from zipfile import ZipFile

import pytest

from config.embedded import postgres, valkey
from config.paths import PROJECT
from tests.support.installation import BOOKED, Installation
from tests.support.scenarios import journeys, scenario_in

_LEFT_OUT = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "tests")


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.fixture
def installed(tmp_path):
    """From git, in an environment that borrows the dependencies. A wheel has the same files."""
    source, venv = (
        shutil.copytree(PROJECT, tmp_path / "source", ignore=_LEFT_OUT),
        tmp_path / "venv",
    )
    git = ["git", "-C", source, "-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for arguments in (["init"], ["add", "."], ["commit", "-m", "All"]):
        run(*git, *arguments)
    pip = [sys.executable, "-m", "pip"]
    run(sys.executable, "-m", "venv", "--without-pip", venv)
    run(*pip, "--python", venv / "bin/python", "install", "--no-deps", f"git+{source.as_uri()}")
    run(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, source)
    (packages,) = venv.glob("lib/*/site-packages")
    with ZipFile(next(tmp_path.glob("jitney-*.whl"))) as wheel:
        names = [name for name in wheel.namelist() if ".dist-info" not in name]
        assert all(wheel.read(name) == (packages / name).read_bytes() for name in names)
    wanted = (
        each
        for kind in ("html", "js", "css", "svg")
        for top in ("dispatch", "templates")
        for each in (source / top).rglob(f"*.{kind}")
    )
    assert {str(each.relative_to(source)) for each in wanted} <= set(names)
    (packages / "dependencies.pth").write_text("\n".join(python_site.getsitepackages()))
    shutil.rmtree(source)
    return [venv / "bin/jitney"]


@pytest.fixture
def external(tmp_path_factory):
    """The two URLs of servers that the test runs."""
    home = tmp_path_factory.mktemp("servers")
    database, broker = postgres.Postgres(home), valkey.Valkey(home)
    database.use(), broker.start()
    yield {"DATABASE_URL": postgres.url(home), "CELERY_BROKER_URL": valkey.url(home)}
    broker.stop(), database.release()


def test_an_installed_copy_runs_and_its_backup_restores(installed, external, tmp_path):
    site = Installation(tmp_path, installed)
    site.environment |= {**external, "PYTHONPATH": ""}
    try:
        welcome = site.start("demo")
        ride = site.follow_curl_line(welcome)
        assert ride["status"] in BOOKED
        assert not list((site.home / "run").glob("*.pid"))
        for path in ("login/", "static/jitney/live.js", "static/maplibre/maplibre-gl.js"):
            assert urlopen(f"{site.address}/{path}").status == 200
        site.command("backup", "backup.tar")
    finally:
        site.stop()
    scenario_in(tmp_path, "fleet-size", requests=journeys("r1 A H 8:00"))
    assert "Served 1 of 1" in site.command("simulate", "scenario.toml", "--out", "out")
    assert "<svg" in (tmp_path / "out/report.html").read_text()

    (tmp_path / "new").mkdir()
    restored = Installation(tmp_path / "new")
    restored.command("restore", tmp_path / "backup.tar")
    assert re.search(r"[1-9]\d+.*Faults: 0", restored.command("audit"), re.S)
    assert "not empty" in restored.command("restore", tmp_path / "backup.tar", expect=1)
    assert (restored.home / "secret_key").read_text() == (site.home / "secret_key").read_text()
