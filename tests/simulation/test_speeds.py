from tests.support.city import SPOTS
from tests.support.past_trips import HEADER, MONDAY, trip_line
from tests.support.scenarios import journeys, scenario_in, simulate


def test_a_scenario_chooses_its_speeds_and_learns_from_its_trips(tmp_path):
    scenario = scenario_in(tmp_path, "fleet-size", requests=journeys("r A H 8:00"))

    def arrival(*settings):
        return simulate(scenario, tmp_path / "out", *settings).requests["r"]["arrival"][11:19]

    # 7 minutes at the limit, and 14 in each of these.
    slow = (
        trip_line(SPOTS["A"], SPOTS["H"], MONDAY.replace(day=1 + n % 28, hour=n % 24), 840)
        for n in range(400)
    )
    (tmp_path / "trips.csv").write_text("\n".join([HEADER, *slow]))
    assert arrival() == "08:07:00" < arrival("speeds=typical") < "08:08:00"
    assert "08:11:00" < arrival("trips=trips.csv") < "08:14:00"
