import os
import signal
import socket

import pytest

from config.processes import Daemon, wait_until
from tests.support.installation import BOOKED, Installation
from tests.support.shared import shared


@pytest.fixture
def site(tmp_path):
    site = Installation(tmp_path)
    yield site
    site.stop()


def running(site):
    files = [*(site.home / "run").glob("*.child"), *(site.home / "run").glob("*.pid")]
    return sorted(path.stem for path in files if Daemon(path).is_running())


def test_the_demo_runs_stops_and_keeps_its_data(site):
    welcome = site.start("demo", umask=0o077)
    assert "made-up town" in welcome
    assert f"{site.address}/ride/ " in welcome
    assert f"{site.address}/drive/ " in welcome
    assert "The database is PostgreSQL" in welcome
    if os.environ.get("CI"):
        assert "the copy in the Python package" not in welcome
    ride = site.follow_curl_line(welcome)
    assert ride["status"] in BOOKED
    everything = ["beat", "matching1", "optimise", "postgres", "upkeep", "valkey", "web"]
    assert wait_until(lambda: running(site) == everything, 60), running(site)
    assert "already running" in site.command("up", expect=1)
    assert site.stop(signal.SIGINT) == 0
    assert running(site) == []
    assert "Traceback" not in site.output()

    token = site.token("demo-rider", "rider")
    assert running(site) == []
    site.start("demo")
    assert site.get(f"rides/{ride['id']}", token)["match"]["id"] == ride["match"]["id"]

    # After a SIGKILL of the supervisor, the next start clears up what it has left.
    os.kill(site.process.pid, signal.SIGKILL)
    site.process.wait()
    assert site.follow_curl_line(site.start("demo"))["status"] in BOOKED
    site.stop()
    assert running(site) == []


def test_the_demo_on_a_real_extract(site):
    welcome = site.start("demo", "--osm", shared("data/osm/monaco.osm.gz"))
    assert site.follow_curl_line(welcome)["area"] == "monaco"


def test_a_port_that_is_taken(site):
    with socket.create_server(("127.0.0.1", site.port)):
        assert f"Port {site.port} cannot be used" in site.command(
            "up", "--port", site.port, expect=1
        )
