"""Taxis that run late, on the map of `tests/support/city.py`."""

import gzip
import json
import subprocess
import sys

import pytest
from django.core.management import CommandError

from tests.support.city import iso, place
from tests.support.scenarios import journeys, scenario_in, simulate
from tests.support.shared import shared


def taxis(*names):
    rows = (f"t{at},{place(name)['lat']},{place(name)['lon']}" for at, name in enumerate(names, 1))
    return "\n".join(["id,lat,lon", *rows])


def slowdowns(*rows):
    cells = ((taxi, iso(start), iso(end), factor) for taxi, start, end, factor in rows)
    return "\n".join(["taxi,from,to,factor", *(",".join(map(str, row)) for row in cells)])


def test_stops_have_the_times_that_really_happened(tmp_path):
    slow = slowdowns(("t1", "8:00", "8:04", 2), ("t1", "8:04", "8:30", 4))
    tables = {"taxis": taxis("A"), "requests": journeys("r1 B E 8:00"), "slowdowns": slow}
    output = simulate(scenario_in(tmp_path, "taxi", **tables), tmp_path / "out")
    # A to C takes 4 minutes, and C to E 8. The deadline is 8:09:30.
    assert output.stops() == [
        "t1 08:00:00 1 start",
        "t1 08:02:00 2 pickup r1",
        "t1 08:12:00 5 dropoff r1",
    ]
    assert output.summary["on_time_pct"] == 0
    assert "On time" in (output.folder / "report.html").read_text()


def test_a_rider_is_rescued_once_the_delay_shows_and_not_before(tmp_path):
    # t2 is busy until 8:04. By 8:05, t1 is seen to be late, and t2 can still make it.
    requests = journeys("r0 H D 8:00", "r1 E F 8:00")
    tables = {"taxis": taxis("B", "H"), "requests": requests}
    rules = "min_gain_s = 600\nmax_wait_s = 420\ndetour = 0.5\n"
    rules += "[policy]\nrebalance = false\nsharing = false\nobjective = 'earliest-pickup'"
    slow = slowdowns(("t1", "8:00", "9:00", 20))
    output = simulate(
        scenario_in(tmp_path, "taxi", rules, **tables, slowdowns=slow), tmp_path / "o"
    )
    assert "t1 08:00:00 2 start" in output.stops()
    assert output.summary["rescued"] == 1
    assert "t2 08:06:00 5 pickup r1" in output.stops()


@pytest.mark.parametrize(("until", "pickup"), [("8:02", "t1 08:02:59"), ("9:00", "t2 08:10:00")])
def test_a_taxi_that_stands_for_long_loses_its_rider(tmp_path, until, pickup):
    # t1 is a minute from B, and t2 four. By 8:06 t1 has stood so long that t2 is clearly sooner.
    tables = {"taxis": taxis("A", "F"), "requests": journeys("r1 B C 8:00")}
    rules = "max_wait_s = 300\ndetour = 0.5\n[policy]\nrebalance = false"
    slow = slowdowns(("t1", "8:00", until, 1000))
    scenario = scenario_in(tmp_path, "taxi", rules, **tables, slowdowns=slow)
    output = simulate(scenario, tmp_path / "out")
    assert f"{pickup} 2 pickup r1" in output.stops()


def test_breaks_bookings_and_an_end_place_with_no_delay(tmp_path):
    shift = [iso(each) for each in ("7:00", "8:00", "8:30", "9:30")] + [*place("A").values()]
    header, row = taxis("A").splitlines()
    header += ",shift_start,break_start,break_end,shift_end,end_lat,end_lon"
    tables = {
        "taxis": f"{header}\n{row},{','.join(map(str, shift))}",
        "requests": journeys(f"r1 G H 8:31 {iso('6:00')}", more=",announced_at"),
        "slowdowns": slowdowns(("t1", "5:00", "5:30", 2)),
    }
    output = simulate(scenario_in(tmp_path, "taxi", **tables), tmp_path / "out")
    assert output.stops()[-4:] == [
        "t1 08:00:00 7 via",
        "t1 08:31:00 7 pickup r1",
        "t1 08:32:00 8 dropoff r1",
        "t1 09:30:00 1 via",
    ]


def test_drawn_delays_follow_the_seed(tmp_path):
    scenario = scenario_in(tmp_path, "taxi", taxis=taxis("A"), requests=journeys("r1 B H 8:00"))
    runs = [
        simulate(scenario, tmp_path / "out", "policy.delays=true", f"policy.seed={seed}").stops()
        for seed in (1, 1, 2)
    ]
    assert runs[0] == runs[1] != runs[2]


def test_overlapping_slowdowns_are_refused(tmp_path):
    slow = slowdowns(("t1", "8:00", "8:10", 2), ("t1", "8:05", "8:30", 4))
    tables = {"taxis": taxis("A"), "requests": journeys("r1 B E 8:00"), "slowdowns": slow}
    with pytest.raises(CommandError, match="line 3: it overlaps"):
        simulate(scenario_in(tmp_path, "taxi", **tables), tmp_path / "out")


def test_the_outside_checker_agrees_on_a_part_of_the_peak(tmp_path):
    source = shared("data/scenarios/manhattan-peak/delays.toml")
    for name, rows in (("requests.csv.gz", 500), ("taxis.csv", 150), ("slowdowns.csv.gz", 5400)):
        data = (source.parent / name).read_bytes()
        text = (gzip.decompress(data) if name.endswith(".gz") else data).decode()
        (tmp_path / name.removesuffix(".gz")).write_text("\n".join(text.splitlines()[: rows + 1]))
    scenario = tmp_path / "delays.toml"
    text = source.read_text().replace(".gz", "")
    scenario.write_text(text.replace('"../../', f'"{source.parents[2]}/'))
    output = simulate(scenario, tmp_path / "out")
    command = [sys.executable, shared("tools/check_delays.py"), scenario, output.folder]
    verdict = json.loads(subprocess.check_output(command, text=True).splitlines()[-1])
    assert verdict["on_time_pct"] == pytest.approx(output.summary["on_time_pct"], abs=0.5)
    assert output.summary["served"] > 200
