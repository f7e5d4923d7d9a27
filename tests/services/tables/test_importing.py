import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError, call_command

from dispatch.models import Pool, Trip
from drivers.models import Driver, Offer, Taxi
from riders.models import Rider, RideRequest
from tests.support.city import place, when
from tests.support.scenarios import journeys

TABLES = {
    "offers": (Offer, journeys("o1 A H 8:30 3", "o2 H A 8:30 2", more=",seats")),
    "requests": (RideRequest, journeys("r1 B E 8:30", "r2 C F 8:30")),
    "taxis": (
        Taxi,
        "id,lat,lon,features\nT1,{lat},{lon},Child seat; pets\nT2,,,".format(**place("A")),
    ),
    "drivers": (Driver, "id,name,phone\ndan,Dan,0555\neve,Eve,"),
    "riders": (Rider, "id,name\nann,Ann\nbob,Bob"),
}


@pytest.fixture
def load(city, capsys):
    def load(kind, text, **options):
        (city.folder / "table.csv").write_text(text)
        call_command(
            "import_table", kind, city.folder / "table.csv", area=city.area.name, **options
        )
        return capsys.readouterr().out

    return load


@pytest.mark.parametrize("kind", TABLES)
def test_a_dry_run_stores_nothing_and_a_repeat_adds_nothing(load, kind):
    (model, text), users = TABLES[kind], User.objects.count()
    assert "2 new, 0 changed, 0 unchanged. This was a dry run" in load(kind, text, dry_run=True)
    assert (model.objects.count(), User.objects.count()) == (0, users)
    assert "2 new" in load(kind, text)
    assert "0 new, 0 changed, 2 unchanged" in load(kind, text)
    assert model.objects.count() == 2


def test_imported_rows_are_dispatched_in_the_areas_zone(city, load):
    city.rules(timezone="Europe/Zurich")
    load("offers", TABLES["offers"][1].replace("T08:30:00+00:00", " 10:30"))
    load("taxis", TABLES["taxis"][1])
    load("requests", TABLES["requests"][1])
    city.work()
    assert Offer.objects.first().depart_after == when("8:30")
    assert Trip.objects.get(service="taxi").features == ["child_seat", "pets"]
    assert set(RideRequest.objects.values_list("status", "service")) == {("matched", "carpool")}


def test_a_name_may_hold_joiners_but_no_control_character(load):
    name = "Ali\u200cReza"
    load("riders", f"id,name\nali,{name}")
    assert Rider.objects.get(user__username="ali").name == name
    for unseen in ("\x1b[0m", "\u202e"):
        with pytest.raises(CommandError, match=r"line 2: name .* holds a control character"):
            load("riders", f"id,name\nbob,Bob{unseen}")


def test_every_bad_row_is_listed_and_nothing_is_stored(load):
    rows = "o1 A H 8:30 3", "o2 A H 8:30 0", "o3 A A 8:30 1", "o1 B H 8:30 1", "o5 A H 6:00 1"
    with pytest.raises(CommandError) as error:
        load("offers", journeys(*rows, more=",seats"))
    summary, *lines = str(error.value).splitlines()
    assert summary == "Nothing was imported. Bad rows: 4 of 5."
    for number, (line, words) in enumerate(
        zip(lines, ["seats '0'", "same spot", "also on line 2", "has passed"], strict=True), 3
    ):
        assert (f"line {number}:" in line, words in line) == (True, True)
    assert not Offer.objects.exists()


def test_a_person_is_updated_but_a_live_journey_is_not(load):
    load("riders", TABLES["riders"][1])
    assert "1 changed, 1 unchanged" in load("riders", TABLES["riders"][1].replace("Bob", "Rob"))
    assert Rider.objects.get(user__username="bob").name == "Rob"
    load("requests", journeys("r1 B E 8:30"))
    with pytest.raises(CommandError, match="which differs"):
        load("requests", journeys("r1 B F 8:30"))


def test_a_roster_adds_shifts_and_refuses_one_that_overlaps(city, load):
    def roster(*hours):
        rows = (f"T1,{place('A')['lat']},{place('A')['lon']},14 May 2030,{each}" for each in hours)
        return load("taxis", "\n".join(["Vehicle,Lat,Lon,Date,Shift", *rows]))

    roster("9am-11am", "12:00 to 14:00")
    assert "1 changed, 1 unchanged" in roster("9am-11am", "3pm-5pm")
    assert Trip.objects.count() == 3
    with pytest.raises(CommandError, match="at that time, which differs"):
        roster("10am-11.30am")
    assert "no shift was started" in load("taxis", "id,Start\nT2,2030-05-14 09:00")


def test_a_wheelchair_column_leaves_a_taxis_other_features(load):
    load("taxis", "id,features\nT1,pets")
    load("taxis", "id,Wheelchair\nT1,x")
    assert Taxi.objects.get().features == ["pets", "wheelchair"]


def test_a_column_of_wheelchair_places_is_a_count_unless_it_holds_marks(load):
    load("taxis", "id,Wheelchair spaces\nT1,2\nT2,0")
    load("taxis", "id,Wheelchair places\nT3,yes")
    taxis = Taxi.objects.order_by("name").values_list("wheelchair_places", "features")
    assert list(taxis) == [(2, ["wheelchair"]), (0, []), (1, ["wheelchair"])]


def test_a_speed_file_may_start_later(city, capsys):
    city.rules(timezone="Europe/Zurich")
    (path := city.folder / "speeds.csv").write_text("1,2,10")
    command = "import_speeds", path, "--area", city.area.name, "--minutes", "90", "--starts-at"
    call_command(*command, "15 May 2030 8.30")
    period = "from 2030-05-15T08:30:00+02:00 until 2030-05-15T10:00:00+02:00"
    assert period in " ".join(capsys.readouterr().out.split())
    with pytest.raises(CommandError, match="has no time of day"):
        call_command(*command, "2030-05-15")


def test_a_table_of_entries_fills_the_open_pool(city, load):
    table = journeys("dan A H 9:00 driver Dan", "sam B G 9:00 shifter Sam", more=",role,name")
    with pytest.raises(CommandError, match="no pool is open"):
        load("entries", table)
    pool = Pool.objects.create(area=city.area, name="Works", cutoff_at=when("8:30"))
    with pytest.raises(CommandError, match="before the cut-off"):
        load("entries", journeys("eve A H 8:05 rider", more=",role"))
    assert "2 new" in load("entries", table)
    assert "2 unchanged" in load("entries", table)
    assert list(Rider.objects.values_list("name", flat=True)) == ["Sam"]
    assert sorted(pool.entries.values_list("user__driver__name", "role")) == [
        ("Dan", "driver"),
        ("Sam", "shifter"),
    ]
    with pytest.raises(CommandError, match="sam has another entry in Works"):
        load("entries", table.replace("shifter", "rider"))
    other = Pool.objects.create(area=city.area, name="Concert", cutoff_at=when("8:30"))
    with pytest.raises(CommandError, match="pool must name one that is open"):
        load("entries", table)
    said = load("entries", journeys("sam H A 9:00 rider concert", more=",role,pool"))
    assert "double-book a person" in said
    assert other.entries.get().user.username == "sam"
