from datetime import timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from routing.errors import InputError
from routing.readers.maps import read_map
from routing.readers.past_trips import read_past_trips
from routing.readers.report import Report
from routing.speeds.learning import learn
from routing.speeds.model import chosen_model, timed_network
from routing.speeds.packing import pack_model, unpack_model
from routing.speeds.spread import USUAL_SPREAD
from routing.speeds.trips import accuracy_of, expected_s, snapped
from tests.support.past_trips import (
    MONDAY,
    made_up_trips,
    slow_mornings,
    town_xml,
    trip_line,
    write_trips,
)

UTC = ZoneInfo("Etc/UTC")


class Town:
    def __init__(self, folder, first_id=1):
        (folder / "map.osm").write_text(town_xml(first_id))
        self.folder, self.roads = folder, read_map(folder / "map.osm")[0]
        self.typical, self.report = chosen_model(self.roads, "typical"), Report()

    def trips(self, lines, zone=UTC):
        return read_past_trips(write_trips(self.folder / "t.csv", lines), zone, self.report).trips

    def learn(self, lines, model=None):
        model = model or self.typical
        network = timed_network(self.roads, model, UTC)
        return learn(network, model, UTC, self.trips(lines), self.report)

    def expected(self, model, lines, zone=UTC):
        network = timed_network(self.roads, model, zone)
        return expected_s(network, model.standing_s, snapped(network, self.trips(lines, zone))[0])

    def accuracy(self, model, lines):
        return accuracy_of(self.expected(model, lines), self.trips(lines).real_s)


@pytest.fixture
def town(tmp_path):
    return Town(tmp_path)


@pytest.fixture(scope="module")
def learned(tmp_path_factory):
    lesson = Town(tmp_path_factory.mktemp("town")).learn(made_up_trips(2000))
    return unpack_model(pack_model(lesson.model))


def across(hour):
    return trip_line((0, 0), (1500, 0), MONDAY + timedelta(hours=hour))


def test_it_finds_the_true_times_and_their_spread(town, learned):
    # 40 + 1500 / 3 in the morning, and 40 + 1500 / 5 otherwise.
    assert town.expected(learned, [across(9.3), across(17.3)]) == pytest.approx([540, 340], 0.08)
    unseen = made_up_trips(2000, seed=1)
    assert town.accuracy(learned, unseen).real_over_expected == pytest.approx(1, abs=0.02)
    real, expected = town.trips(unseen).real_s, town.expected(learned, unseen)
    for share in (0.75, 0.9, 0.95):
        assert (real <= learned.spread.bound_s(expected, share)).mean() == pytest.approx(
            share, abs=0.01 + (1 - share) / 7
        )


@pytest.mark.parametrize("expected_s", [120, 1200])
def test_chance_factors_follow_the_spread(learned, expected_s):
    expected = np.full(20_000, expected_s)
    for spread in (USUAL_SPREAD, learned.spread):
        real = expected * spread.chance_factors(expected, np.random.default_rng(0))
        for share in (0.5, 0.6, 0.9, 0.99):
            assert (real <= spread.bound_s(expected, share)).mean() == pytest.approx(
                share, abs=0.01
            )
        assert expected_s / 2 <= real.min() < 0.9 * expected_s


def test_drivers_who_often_report_late_hardly_slow_the_roads(town):
    random = np.random.default_rng(0)

    def reported(*trip):
        return slow_mornings(*trip) + (random.random() < 0.2) * random.uniform(120, 900)

    model = town.learn(made_up_trips(1500, reported)).model
    truth = town.accuracy(model, made_up_trips(500, seed=1))
    assert truth.real_over_expected == pytest.approx(1, abs=0.05)


def test_the_latest_trips_are_set_aside_and_never_fitted_before_the_trial(town):
    old = made_up_trips(800, days=5)
    late = made_up_trips(
        200, lambda *trip: 2 * slow_mornings(*trip), start=MONDAY + timedelta(7), days=5
    )
    trial = town.learn(late + old).trial
    assert sorted(trial.real_s) == sorted(town.trips(late).real_s)
    assert trial.after.real_over_expected == pytest.approx(2, 0.05)


def test_a_model_that_is_worse_on_the_latest_trips_is_not_offered(town, learned):
    jammed = made_up_trips(800, lambda *trip: 2 * slow_mornings(*trip), start=MONDAY + timedelta(7))
    usual = made_up_trips(200, start=MONDAY + timedelta(14))
    assert town.learn(jammed + usual, learned).model is None


def test_few_trips_move_the_model_little(town, learned):
    def change(count):
        slow = made_up_trips(
            count, lambda *trip: 2 * slow_mornings(*trip), start=MONDAY + timedelta(7)
        )
        after = town.learn(slow, learned).model
        return (town.expected(after, [across(17)]) / town.expected(learned, [across(17)]))[0]

    assert 1 < change(60) < 1.1
    assert change(1500) == pytest.approx(2, 0.1)


def test_speeds_stay_possible(town):
    # The trips claim 108 km/h where the limit is 36.
    model = town.learn(made_up_trips(600, lambda metres, _: metres / 30)).model
    network = timed_network(town.roads, model, UTC)
    assert (1.2 * network.roads.graph.travel_time >= town.roads.graph.travel_time).all()
    assert network.rhythm.pace.min() == 1


def test_days_without_trips_follow_those_with_trips(town):
    model = town.learn(made_up_trips(1000, days=2)).model
    thursday = town.expected(model, [across(3 * 24 + 9.3), across(3 * 24 + 17.3)])
    assert thursday == pytest.approx([540, 340], 0.12)
    assert 0.8 * 340 < town.expected(model, [across(6 * 24 + 17.3)])[0] < 540


def test_a_slow_quarter_is_still_slow_on_a_map_with_other_ids(town, tmp_path):
    random, lines = np.random.default_rng(0), []
    for _ in range(600):
        north, leaves = 150 * random.integers(12), MONDAY + timedelta(random.uniform(0, 7))
        lines.append(trip_line((0, north), (900, north), leaves, 400 if north < 900 else 200))
    model, newer = town.learn(lines).model, Town(tmp_path, first_id=5000)
    asked = [trip_line((0, north), (900, north), MONDAY) for north in (0, 1650)]
    assert newer.expected(model, asked).tolist() == town.expected(model, asked).tolist()
    assert newer.expected(model, asked) == pytest.approx([400, 200], 0.15)


def test_the_rhythm_stays_put_when_the_zone_is_corrected(town, learned):
    day = [across(hour + 0.3) for hour in range(24)]
    corrected = town.expected(learned, day, ZoneInfo("Europe/Zurich"))
    assert corrected == pytest.approx(town.expected(learned, day), 0.001)


def test_a_rhythm_from_times_without_offsets_stays_on_the_wall_clock(town):
    model = town.learn([line.replace("+00:00", "") for line in made_up_trips(600)]).model
    day = [across(hour + 0.3).replace("+00:00", "") for hour in range(24)]
    corrected = town.expected(model, day, ZoneInfo("Europe/Zurich"))
    assert corrected == pytest.approx(town.expected(model, day), 0.001)


def test_an_edge_list_may_get_quicker_than_it_was_given(tmp_path):
    town, nodes = Town(tmp_path), ["id,lat,lon"]
    graph, lat, lon = town.roads.graph, town.roads.nodes.lat, town.roads.nodes.lon
    nodes += [f"{node},{lat[node]},{lon[node]}" for node in range(len(lat))]
    edges = [
        f"{a},{b},{m / 2},{m}" for a, b, m in zip(graph.tail, graph.head, graph.metres, strict=True)
    ]
    (tmp_path / "nodes.csv").write_text("\n".join(nodes))
    (tmp_path / "edges.csv").write_text("\n".join(["from,to,seconds,metres", *edges]))
    town.roads = read_map(tmp_path)[0]
    given = chosen_model(town.roads, "typical")
    assert town.expected(given, [across(3), across(17)]).tolist() == [750, 750]
    model = town.learn(made_up_trips(1000), given).model
    assert town.expected(model, [across(17.3)])[0] == pytest.approx(340, 0.1)


def test_bad_trips_are_counted_by_cause_and_too_few_good_ones_are_refused(town):
    bad = [
        trip_line((0, 0), (9000, 0), MONDAY),
        *[trip_line((0, 0), (1500, 0), MONDAY, -60)] * 2,
        trip_line((0, 0), (1500, 0), MONDAY, 5),
        trip_line((0, 0), (1500, 0), MONDAY, 86_400),
        trip_line((0, 0), (10, 0), MONDAY),
        "47,8,47,8.01,yesterday,today",
    ]
    with pytest.raises(InputError) as refusal:
        town.learn(bad + made_up_trips(49))
    first, *causes = str(refusal.value).replace("Trips skipped, because ", "").splitlines()
    assert first == "Learning needs at least 50 good trips, and there are 49."
    assert causes.pop(1).startswith(
        "a value is missing or cannot be read: 1 (such as line 8: departed_at"
    )
    assert causes == [
        "they end before they begin: 2 (such as line 3, line 4)",
        "they are off the map: 1 (such as line 2)",
        "they end where they begin: 1 (such as line 7)",
        "they are impossibly fast: 1 (such as line 5)",
        "they are too slow to be one drive: 1 (such as line 6)",
    ]


@pytest.mark.parametrize("lines", [[], ["a,b,c,d,e,f"]])
def test_a_table_with_nothing_to_read_is_refused(town, lines):
    with pytest.raises(InputError, match="at least 50 good trips, and there are 0"):
        town.learn(lines)
