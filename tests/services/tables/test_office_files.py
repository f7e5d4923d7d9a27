"""Files that were typed as office staff type them, through the commands."""

from datetime import UTC, datetime

import pytest
from django.core.management import CommandError, call_command
from django.db import transaction
from django.utils import timezone

from dispatch.services.roads.networks import import_network
from drivers.models import Driver, Offer, Shift, Taxi
from riders.models import Rider, RideRequest
from routing.errors import InputError
from routing.models import Area, Feed
from routing.readers.maps import read_map
from routing.readers.speed_files import read_speeds
from tests.support.scenarios import simulate
from tests.support.shared import shared

MODELS = {
    "requests": RideRequest,
    "offers": Offer,
    "taxis": Taxi,
    "riders": Rider,
    "drivers": Driver,
}
HALF_PAST = {"depart_after": ["02-14 08:30"]}
WHEELCHAIR = {"needs": [["wheelchair"]]}
ON_TIME = """refused/t-830am misread/t-dot-time-iso refused/t-dot-time-uk refused/t-dot-time-uk-am
refused/t-dot-time-fi refused/t-dot-time-iso-s refused/t-dot-time-words refused/t-hrs refused/t-est
refused/t-et refused/date+time refused/departure+time misread/depart_after+time
refused/pickup-datetime refused/latlon-cell"""
# What is stored, with any words that must be printed. Or else the words of the refusal.
CASES = {
    "requests": {
        **{f"{name}.csv": HALF_PAST for name in ON_TIME.split()},
        "refused/date+time.xlsx": HALF_PAST,
        "refused/t-noon.csv": {"depart_after": ["02-14 12:00"]},
        "refused/t-dot-time-uk-pm.csv": {"depart_after": ["02-14 14:30"]},
        "misread/t-window-iso.csv": HALF_PAST | {"depart_before": ["02-14 09:00"]},
        "misread/t-time-first-ambiguous.csv": "is ambiguous",
        "misread/t-time-first-ambiguous.csv --date-order day-first": {
            "depart_after": ["02-03 08:30"]
        },
        "misread/t-weekday-dot-ambiguous.csv": {"depart_after": ["02-03 08:30"]},
        "misread/t-date-only-iso.csv": "no time of day",
        "misread/date-only.xlsx": "no time of day",
        "misread/time-first-with-other-row.csv": {"depart_after": ["02-03 08:30", "02-14 08:30"]},
        "refused/appointment.csv": {"depart_after": [None], "arrive_by": ["02-14 08:30"]},
        "misread/phone-flips-date.csv": "is ambiguous",
        "misread/id-flips-date.csv": "is ambiguous",
        "unread/wheelchair-col-Yes.csv": WHEELCHAIR,
        "unread/wheelchair-col-1.csv": WHEELCHAIR,
        "misread/needs-symbol.csv": WHEELCHAIR,
        "refused/needs-none.csv": {"needs": [[]]},
        "refused/needs-no.csv": {"needs": [[]]},
        "refused/needs-and.csv": {"needs": [["wheelchair", "pets"]]},
        "misread/needs-tick.csv": "is not a list",
        "refused/sharing-x.csv": {"sharing": [True]},
        "refused/trip-id+vehicle-id.csv": {"import_id": ["r1"]},
        "misread/booking+user-id.csv": {"import_id": ["r1"], "rider__user__username": ["ann"]},
        "misread/open-quote.csv": "line 2: a quote",
        "refused/two-row-header.xlsx": "two header rows, on lines 1 and 2",
        "refused/two-row-header.xlsx --columns Time=depart_after": HALF_PAST,
        "misread/two-days-one-more-column.xlsx": "option sheet",
        "misread/hidden-sheet.xlsx": {"import_id": ["r1"]},
        "misread/error-cell-optional.xlsx": "(?s)#REF!.*#N/A",
        "misread/merged-needs.xlsx": {"needs": [["wheelchair"]] * 2, "rider__name": ["ann"] * 2},
    },
    "riders": {
        "misread/one-book-riders.xlsx": {"user__username": ["ann"]},
        "misread/phone-format-zero.xlsx": {"phone": ["01632 960001"]},
        "misread/id-format-zero.xlsx": {"user__username": ["0042"]},
        "misread/phone-sci.csv": "rounded by a spreadsheet",
        "misread/phone-point-zero.csv": {"phone": ["2125550101"]},
        "misread/phone-formula.csv": {"phone": ["01632960001"]},
        "refused/phone-bidi.csv": {"phone": ["+44 1632 960001"]},
        "refused/tel+mobile.csv": {"phone": ["07700 900001"], "says": "from the column Mobile"},
        "misread/riders-total.csv": {"user__username": ["ann"]},
        "misread/riders-header-again.csv": {"user__username": ["ann", "bob"]},
        "limits/stray-Z1048576.xlsx": {"user__username": ["ann"]},
    },
    "drivers": {"misread/riders-and-drivers.xlsx": {"user__username": ["dan"]}},
    "taxis": {
        "misread/one-book-taxis.xlsx": {"name": ["bus1"]},
        "misread/taxis-total.csv": {"name": ["bus1", "bus2"]},
        "misread/taxis-shift-no-place.csv": {"name": ["bus1"], "says": "no shift was started"},
        "unread/taxis-wheelchair-col.csv": {"features": [["wheelchair"]], "seats": [8]},
    },
    "offers": {"refused/offers-driver+vehicle-id.csv": {"import_id": ["o1"]}},
}


@pytest.fixture
def run(db, monkeypatch, capsys):
    monkeypatch.setattr(timezone, "now", lambda: datetime(2027, 2, 1, tzinfo=UTC))
    import_network(str(shared("data/networks/manhattan")), "M", "America/New_York")

    def run(*command):
        name, *options = command[-1].split()
        call_command(*command[:-1], shared(f"cases/files/{name}"), *options, area="M")
        return capsys.readouterr().out

    return run


def stored(kind, field):
    values = MODELS[kind].objects.order_by("pk").values_list(field, flat=True)
    zone = Area.objects.get().zone
    found = [
        f"{each.astimezone(zone):%m-%d %H:%M}" if isinstance(each, datetime) else each
        for each in values
    ]
    return sorted(found) if "username" in field else found


def test_each_table_gives_its_right_value(run, subtests):
    for kind, cases in CASES.items():
        for name, right in cases.items():
            with subtests.test(name), transaction.atomic():
                if isinstance(right, str):
                    with pytest.raises(CommandError, match=right):
                        run("import_table", kind, name)
                else:
                    assert right.get("says", "") in run("import_table", kind, name)
                    fields = {field: right[field] for field in right.keys() - {"says"}}
                    assert {field: stored(kind, field) for field in fields} == fields
                transaction.set_rollback(True)


def test_a_second_file_and_each_timetable(run):
    run("import_table", "taxis", "again/roster-14.csv")
    run("import_table", "taxis", "again/roster-15.csv")
    assert sorted(each.starts_at.day for each in Shift.objects.all()) == [14, 15]
    run("import_table", "requests", "again/ride-1.csv")
    with pytest.raises(CommandError, match="which differs"):
        run("import_table", "requests", "again/ride-2.csv")

    for name, words in {
        "geo/g-clean.zip": "2 stops and 1 runs",
        "geo/g-flex-row.zip": "Flexible trips skipped, because they run on demand: 1",
        "geo/g-elsewhere.zip": "No stop of g-elsewhere.zip is on the map",
        "geo/g-utf16.zip": "UTF-16",
        "limits/year-9999.zip": "cut at five years",
    }.items():
        assert words in run("import_gtfs", name)
        feed = Feed.objects.latest("pk")
        assert (feed.run_count, feed.parts[0]["last_day"]) == (1, "2027-12-31")
    with pytest.raises(CommandError, match="more than 500,000 runs"):
        run("import_gtfs", "limits/headway-10.zip")
    assert " 9 runs" in run("import_gtfs", "../../data/gtfs/sandy-flex.zip --replace")


def test_each_map(tmp_path):
    folder = shared("cases/files")
    for name in ("josm-deleted-way", "josm-deleted-restriction", "visible-false", "out-geom"):
        roads = read_map(folder / f"geo/{name}.osm")[0]
        assert (len(roads.nodes.id), len(roads.graph.head)) == (4, 8)
    assert "8,013 km" in read_map(folder / "limits/null-island-5.osm")[1].lines()[0]
    causes = {
        "overpass-timed-out.osm": "timed out",
        "overpass.json.osm": "is JSON",
        "zipped.osm.zip": "is a zip",
    }
    for name, words in causes.items():
        with pytest.raises(InputError, match=words):
            read_map(folder / "geo" / name)

    (tmp_path / "nodes.csv").write_text("id,lat,lon\n1,47,8\n2,47,8.01\n3,47.01,8")
    (tmp_path / "edges.csv").write_bytes((folder / "refused/edges-meters.csv").read_bytes())
    assert 1250 in read_map(tmp_path)[0].graph.metres
    (tmp_path / "edges.csv").write_bytes((folder / "refused/edges-ambiguous.csv").read_bytes())
    with pytest.raises(InputError, match="or thousands; write it without a mark"):
        read_map(tmp_path)
    assert read_speeds("s", (folder / "refused/speeds.xlsx").read_bytes()).kmh.tolist() == [25.5]


def test_a_scenario_reads_the_party_and_its_wheelchair(tmp_path):
    output = simulate(shared("cases/files/simulate/scenario.toml"), tmp_path)
    assert (output.summary["requests"], output.summary["served"]) == (1, 0)
