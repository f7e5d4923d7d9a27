import csv
import gzip
from collections import Counter
from itertools import islice

from dispatch.engine.matcher import Matcher
from dispatch.engine.validator import violations
from routing.readers.decoding import decode
from tests.support.scenarios import check_plan, simulate
from tests.support.shared import shared


def test_manhattan_carpool(tmp_path):
    scenario = shared("data/scenarios/manhattan-carpool/scenario.toml")
    output = simulate(scenario, tmp_path)
    # The brute-force reference serves 1,835, and ties move that a little.
    assert 1825 <= check_plan(scenario, output)["served"] == output.summary["served"] <= 1845


def test_quotes_on_two_threads_equal_those_on_one(tmp_path, monkeypatch):
    scenario = shared("data/scenarios/manhattan-carpool/scenario.toml")
    two = simulate(scenario, tmp_path / "two", "policy.book=false")
    monkeypatch.setattr("dispatch.simulation.run._THREADS", 1)
    assert two.requests == simulate(scenario, tmp_path / "one", "policy.book=false").requests
    assert two.summary["served"] > 1845  # No quote takes a seat from a later one.


def test_manhattan_peak(tmp_path):
    scenario = shared("data/scenarios/manhattan-peak/scenario.toml")
    output = simulate(scenario, tmp_path, "policy.rebalance=false", "policy.reoptimise=false")
    verdict = check_plan(scenario, output)
    assert verdict["served_pct"] == output.summary["served_pct"] >= 87
    assert verdict["mean_wait_s"] == output.summary["mean_wait_s"]
    assert verdict["driven_h"] == round(output.summary["driven_h"], 1)


def test_a_day_booked_ahead_is_searched_at_night(tmp_path, monkeypatch):
    scenario = shared("data/scenarios/chattanooga-day/scenario.toml")
    settings = "policy.steps=0.2", "policy.every_s=600"
    searched = simulate(scenario, tmp_path / "searched", *settings)
    assert searched.summary["served"] >= 232
    monkeypatch.setattr("dispatch.simulation.jobs._LULL_TIMES", 1)
    idle = simulate(scenario, tmp_path / "idle", *settings)
    assert searched.summary["driven_h"] < 0.97 * idle.summary["driven_h"]


def test_fleet_size_on_the_start_of_the_peak(tmp_path):
    data = shared("data/scenarios/manhattan-peak/requests.csv.gz").read_bytes()
    (tmp_path / "requests.csv").write_text("\n".join(islice(decode("", data).splitlines(), 5000)))
    scenario = tmp_path / "scenario.toml"
    scenario.write_text(
        f'service = "fleet-size"\nnetwork = "{shared("data/networks/manhattan")}"\n'
        'requests = "requests.csv"\n[rules]\nmax_wait_s = 0\ndetour = 0.5\nstop_s = 0\nseats = 3'
    )
    output = simulate(scenario, tmp_path / "out")
    assert check_plan(scenario, output)["vehicles"] == output.summary["vehicles"]


def test_the_new_york_taxi_file_is_read_as_it_is(tmp_path, capsys):
    scenario = shared("data/scenarios/manhattan-peak/scenario.toml")
    output = simulate(
        scenario,
        tmp_path,
        f"requests={shared('data/trips/yellow_tripdata_2015-01.csv')}",
        "policy.every_s=86400",
    )
    assert "Rows skipped, because their coordinates are zero: 45" in capsys.readouterr().out
    assert output.summary["requests"] == 1999 - 45
    assert output.summary["served"] > 1500
    assert output.table("stops.csv")[0]["time"].endswith("-05:00")


def test_meeting_points_give_the_reference_savings(tmp_path):
    folder = shared("data/scenarios/manhattan-meeting")
    with (folder / "best_savings.csv").open() as file:
        reference = list(csv.DictReader(file))
    for method, column in {"exact": "saving", "door-to-door": "saving_door_to_door"}.items():
        output = simulate(folder / "scenario.toml", tmp_path / method, f"policy.method={method}")
        found = {name: row["saving"] for name, row in output.requests.items()}
        assert found == {row["request"]: row[column] for row in reference}


def test_transit_on_porto_alegre(tmp_path, monkeypatch):
    faults, put = [], Matcher.put

    def judged(matcher, trip):
        faults.extend(violations(trip, matcher.network))
        return put(matcher, trip)

    monkeypatch.setattr(Matcher, "put", judged)
    output = simulate(shared("data/scenarios/porto-alegre/transit.toml"), tmp_path)
    assert faults == []
    assert output.summary["served"] > 100
    for row in output.requests.values():
        is_sooner = row["arrival"] < row["transit_arrival"]
        assert is_sooner if row["status"] == "matched" else row["arrival"] == row["transit_arrival"]


def test_the_jobs_are_valid_reproducible_and_blind_to_the_future(tmp_path):
    folder = shared("data/scenarios/manhattan-peak")
    header, *rows = decode("", (folder / "requests.csv.gz").read_bytes()).splitlines()
    taxis = (folder / "taxis.csv").read_text().splitlines()
    (tmp_path / "taxis.csv").write_text("\n".join(taxis[:251]))
    scenario = tmp_path / "scenario.toml"
    scenario.write_text(
        (folder / "scenario.toml").read_text().replace("../..", str(folder.parents[1]))
    )

    def run(name, count):
        text = "\n".join([header, *rows[:count:6]])
        (tmp_path / "requests.csv.gz").write_bytes(gzip.compress(text.encode()))
        return simulate(scenario, tmp_path / name)

    short = run("short", 6000)
    first, again = run("first", 15_000), run("again", 15_000)
    assert check_plan(scenario, first)["served"] == first.summary["served"]
    assert min(first.summary[name] for name in ("fitted_in", "reassigned", "empty_moves")) > 0
    assert first.stops() == again.stops()
    end = rows[5994].split(",")[header.split(",").index("depart_after")][11:19]
    early = [{stop for stop in each.stops() if stop.split()[1] < end} for each in (short, first)]
    assert len(early[0]) > 1000
    assert early[0] == early[1]


def test_a_thousand_users_are_planned_to_the_optimum(tmp_path):
    output = simulate(shared("data/scenarios/manhattan-batch/users-1000.toml"), tmp_path)
    # A plain model on HiGHS serves 863 too.
    assert output.summary["served"] == output.summary["bound"] == 863
    roles = Counter(row["role"] for row in output.requests.values())
    assert (roles["driver"], roles[""]) == (output.summary["vehicles"], 1000 - 863)
