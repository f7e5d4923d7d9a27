"""Scenarios on the map of `tests/support/city.py`, where A is node 1, B is node 2, and so on."""

import pytest
from django.core.management import CommandError, call_command

from tests.support.city import iso, place
from tests.support.scenarios import Output, journeys, scenario_in, simulate


def taxi_at(name, more="", values=""):
    return f"id,lat,lon,seats{more}\nt1,{place(name)['lat']},{place(name)['lon']},4{values}\n"


@pytest.fixture
def carpool(tmp_path):
    offers = journeys("o1 A H 8:00 1", "o2 H G 8:00 1", more=",seats")
    requests = journeys("r1 B G 8:02", "r2 B G 8:02", "r3 C C 8:02")
    return scenario_in(tmp_path, "carpool", offers=offers, requests=requests)


def test_a_carpool_run(carpool, tmp_path):
    output = simulate(carpool, tmp_path / "out")
    assert output.stops() == [
        "o1 08:01:00 1 start",
        "o1 08:02:00 2 pickup r1",
        "o1 08:07:00 7 dropoff r1",
        "o1 08:08:00 8 end",
    ]
    assert [list(row.values()) for row in output.requests.values()] == [
        ["r1", "matched", "", "o1", "2030-05-14T08:07:00.0+00:00"],
        ["r2", "unmatched", "no_seats", "", ""],
        ["r3", "unmatched", "too_short", "", ""],
    ]
    figures = {
        name: output.summary[name] for name in ("requests", "served", "mean_wait_s", "driven_h")
    }
    assert figures == {"requests": 3, "served": 1, "mean_wait_s": 0, "driven_h": round(7 / 60, 3)}


def test_quotes_take_no_seat(carpool, tmp_path):
    output = simulate(carpool, tmp_path / "out", "policy.book=false")
    assert (output.summary["served"], output.stops()) == (2, [])


def test_a_diverted_taxi_gets_a_via(tmp_path):
    requests = journeys("r1 A H 8:00", "r2 E G 8:01:55")
    scenario = scenario_in(tmp_path, "taxi", taxis=taxi_at("A"), requests=requests)
    assert simulate(scenario, tmp_path / "out").stops() == [
        "t1 08:00:00 1 start",
        "t1 08:00:00 1 pickup r1",
        "t1 08:02:00 3 via",
        "t1 08:04:00 5 pickup r2",
        "t1 08:06:00 7 dropoff r2",
        "t1 08:07:00 8 dropoff r1",
    ]


@pytest.mark.parametrize(("announced", "status"), [("", "unmatched"), (iso("8:00"), "matched")])
def test_a_taxi_sets_out_only_once_a_request_is_known(tmp_path, announced, status):
    requests = journeys(f"r1 H G 8:30 {announced}", more=",announced_at")
    taxis = taxi_at("A", ",shift_start", f",{iso('7:00')}")
    scenario = scenario_in(tmp_path, "taxi", taxis=taxis, requests=requests)
    assert simulate(scenario, tmp_path / "out").requests["r1"]["status"] == status


def test_without_sharing(tmp_path):
    requests = journeys("r1 A H 8:00", "r2 B G 8:00")
    scenario = scenario_in(tmp_path, "taxi", taxis=taxi_at("A"), requests=requests)
    assert simulate(scenario, tmp_path / "out").summary["served"] == 2
    assert simulate(scenario, tmp_path / "out", "policy.sharing=false").summary["served"] == 1


def test_the_path_cover_beats_first_fit(tmp_path):
    # First-fit sends the taxi that ends at E to r3, and then nobody reaches r4 at G.
    requests = journeys("r1 D E 8:00", "r2 A B 8:00:30", "r3 C B 8:03", "r4 G H 8:03:30")
    scenario = scenario_in(tmp_path, "fleet-size", "max_wait_s = 0\ndetour = 0", requests=requests)
    summary = simulate(scenario, tmp_path / "out").summary
    assert (summary["served"], summary["vehicles"], summary["vehicles_first_fit"]) == (4, 2, 3)


@pytest.mark.parametrize("service", ["carpool", "taxi", "fleet-size"])
def test_a_run_with_no_requests(tmp_path, service):
    tables = {"offers": journeys("o1 A H 8:00"), "taxis": taxi_at("A"), "requests": journeys()}
    assert (
        simulate(scenario_in(tmp_path, service, **tables), tmp_path / "out").summary["served"] == 0
    )


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("rules.detuor=1", "unknown key rules.detuor. Did you mean detour"),
        ("rules.detour=-1", "rules.detour = '-1' is not a number from 0"),
        ("policy.objective=fastest", "is not one of least-detour"),
        ("service=ferry", "is not one of carpool"),
        ("service=taxi", "A taxi scenario needs taxis"),
        ("requests=none.csv", "none.csv cannot be read"),
        ("network=none", "There is no file or folder"),
        ("timezone=Mars/Olympus", "is not a time zone"),
        ("detour", "must be KEY=VALUE"),
    ],
)
def test_a_bad_setting(carpool, tmp_path, setting, words):
    with pytest.raises(CommandError, match=words):
        simulate(carpool, tmp_path / "out", setting)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (journeys("r1 A B 8:00", "r1 A B 8:00"), "line 3: id 'r1' is also on line 2"),
        (
            journeys("r1 A B 8:00").replace("2030-05-14T", "noon"),
            "line 2: depart_after .* is not a time",
        ),
        (journeys("r1 A B 8:00 two", more=",seats"), "line 2: seats 'two'"),
        (
            journeys(f"r1 A B 8:00 {iso('7:00')}", more=",arrive_by"),
            "arrive_by is before depart_after",
        ),
        ("id,lat,lon\n", "no column origin_lat"),
    ],
)
def test_a_bad_table_names_its_line(carpool, tmp_path, table, words):
    (tmp_path / "requests.csv").write_text(table)
    with pytest.raises(CommandError, match=words):
        simulate(carpool, tmp_path / "out")


def test_a_run_does_not_overwrite_its_input(carpool, tmp_path):
    with pytest.raises(CommandError, match="overwrite its own input"):
        simulate(carpool, tmp_path)


@pytest.mark.parametrize("places", [0, 1, 2])
def test_a_taxi_takes_as_many_wheelchairs_as_it_has_places(tmp_path, places):
    taxis = f"id,lat,lon,wheelchair_places\nt1,{place('A')['lat']},{place('A')['lon']},{places}"
    riders = (f"r{number} B H 8:00 wheelchair" for number in range(3))
    tables = {"taxis": taxis, "requests": journeys(*riders, more=",needs")}
    scenario = scenario_in(tmp_path, "taxi", "max_wait_s = 120", **tables)
    assert simulate(scenario, tmp_path / "out").summary["served"] == places


def test_a_run_for_each_size_of_the_fleet(tmp_path, capsys):
    # Two parties of four set out at once, so each needs a copy of the table's one taxi.
    requests = journeys("r1 A H 8:00 4", "r2 A H 8:00 4", more=",seats")
    scenario = scenario_in(tmp_path, "taxi", taxis=taxi_at("A"), requests=requests)
    call_command("simulate", scenario, out=tmp_path / "out", each="policy.fleet=1,2")
    rows = [line.split()[:2] for line in capsys.readouterr().out.splitlines()[:3]]
    assert rows == [["policy.fleet", "served_pct"], ["1", "50.0"], ["2", "100.0"]]
    vehicles = {row["vehicle"] for row in Output(tmp_path / "out/2").requests.values()}
    assert vehicles == {"t1", "t1 (2)"}
    for each, cause in ("network=a,b", "must be rules.KEY"), ("policy.fleet=1,0", "from 1 to"):
        with pytest.raises(CommandError, match=cause):
            call_command("simulate", scenario, out=tmp_path / "other", each=each)
    assert not (tmp_path / "other").exists()
