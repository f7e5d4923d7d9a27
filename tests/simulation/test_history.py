"""A taxi at A is seven minutes from H, too far for a rider who waits for five."""

import pytest
from django.core.management import CommandError

from tests.support.city import place
from tests.support.scenarios import journeys, scenario_in, simulate


def run(folder, history):
    tables = {
        "taxis": "id,lat,lon\nt1,{lat},{lon}".format(**place("A")),
        "requests": journeys("r0 B A 6:00", "r1 H G 8:00"),
    }
    return simulate(scenario_in(folder, "taxi", **tables, history=history), folder / "out")


@pytest.mark.parametrize(("day", "served"), [("05-13", 2), ("05-12", 1), ("05-14", 1)])
def test_a_taxi_learns_from_a_like_day_but_not_from_a_sunday_or_its_own(tmp_path, day, served):
    history = journeys("h1 H G 8:00", "h2 H F 8:05", "h3 H E 8:10").replace("05-14", day)
    output = run(tmp_path, history)
    assert output.summary["served"] == served
    assert ("own days" in str(output.summary["skipped"])) == (day == "05-14")


def test_a_bad_row_is_named(tmp_path):
    with pytest.raises(CommandError, match=r"history\.csv, line 2"):
        run(tmp_path, journeys("h1 H G 8:00").replace("05-14", "13-45"))
