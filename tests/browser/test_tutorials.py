"""The tutorials, followed word for word and in their order, on one new installation."""

import json

import pytest

from tests.support.installation import Installation
from tests.support.reader import Reader


@pytest.fixture(scope="module")
def reader(browser, tmp_path_factory):
    """One who has done the first tutorial, on which the others build."""
    reader = Reader(Installation(tmp_path_factory.mktemp("tutorials")), browser)
    try:
        reader.follow("first-ride")
        yield reader
    finally:
        reader.site.stop()


@pytest.mark.parametrize("tutorial", ["dial-a-ride", "carpool-scheme"])
def test_a_tutorial_of_the_pages(reader, tutorial):
    reader.follow(tutorial)


def test_the_planners_tutorial(reader):
    reader.site.stop()
    reader.follow("fleet-size")

    def figure(run, name):
        return json.loads((reader.site.log.parent / "out" / run / "summary.json").read_text())[name]

    assert figure("fleet/10", "served_pct") + 5 < figure("fleet/16", "served_pct")
    assert figure("margin/off", "on_time_pct") < figure("margin/0.9", "on_time_pct")
    assert "Faults: 0" in reader.site.command("audit")
