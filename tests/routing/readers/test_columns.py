"""Headings, and columns that are made from several."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from routing.errors import InputError
from routing.readers.cells import flag, latitude, longitude, number, some_of, time_in
from routing.readers.columns.layout import Layout
from routing.readers.phones import phone
from routing.readers.report import Report
from routing.readers.spelling import Spelling
from routing.readers.tables import read_table

TIMES = ("depart_after", "depart_before", "arrive_by")
PLACES = ("origin_lat", "origin_lon", "destination_lat", "destination_lon")
REQUESTS = Layout("requests", ("id", "rider", *PLACES, *TIMES, "seats", "needs", "sharing"))
TAXIS = Layout("taxis", ("id", "driver", "seats", "lat", "shift_start", "shift_end"))
RIDERS = Layout("riders", ("id", "name", "phone"))
needs = some_of("wheelchair", "child_seat", "pets")


@pytest.fixture
def read(tmp_path):
    def read(text, layout=REQUESTS, **options):
        """Rows are parted by bars."""
        (tmp_path / "t.csv").write_text(text.replace("|", "\n"))
        table = read_table(tmp_path / "t.csv", Spelling(**options), report := Report(), layout)
        read.remarks = "\n".join(report.lines())
        return table

    return read


def times(table, names=TIMES):
    columns = [table.optional_column(name, time_in(UTC)) for name in names]
    cells = (each for row in zip(*columns, strict=True) for each in row)
    return ", ".join(f"{each.astimezone(UTC):%d.%m %H:%M}" if each else "-" for each in cells)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Time,Date|8.30,14.05.30", "14.05 08:30, -, -"),
        ("Date,Time|14.05.30,08.10.00", "14.05 08:10, -, -"),
        ("Day,Travel date,Pick-up|Tue,14 May 2030,830", "14.05 08:30, -, -"),
        ("Date,Time|2030-05-14 00:00:00,1899-12-30 08:30:00", "14.05 08:30, -, -"),
        ("Date,Time|47617,0.3541666667", "14.05 08:30, -, -"),
        ("Date,Time,AM/PM|5/14/2030,2:30,PM", "14.05 14:30, -, -"),
        ("Date,Time,Time zone|5/14/2030,9:30,Europe/Lisbon", "14.05 08:30, -, -"),
        ("Date,Time from,Time to|2030-05-14,8:30,9:00", "14.05 08:30, 14.05 09:00, -"),
        ("Date|2030-05-14 08:30", "14.05 08:30, -, -"),
        ("Date,depart_after|2030-01-01,2030-05-14 08:30", "14.05 08:30, -, -"),
        ("Appointment date,Time|2030-05-14,9am", "-, -, 14.05 09:00"),
        ("Pickup date,Appt time|2030-05-14,9am", "-, -, 14.05 09:00"),
        ("Appointment date,Pickup time|2030-05-14,9am", "14.05 09:00, -, -"),
        ("Date,PU Time,Appt Time|14/5/2030,23:40,0:20", "14.05 23:40, -, 15.05 00:20"),
        ("Earliest pickup,Latest pickup|2030-05-14 08:30,9:00", "14.05 08:30, 14.05 09:00, -"),
        ("Date,Pickup window|14/5/2030,8.30 \u2013 9.00", "14.05 08:30, 14.05 09:00, -"),
        ("Departure|14/5/2030 2-2:30pm", "14.05 14:00, 14.05 14:30, -"),
        ("Departure|14/5/2030 11:30 to 1 pm", "14.05 11:30, 14.05 13:00, -"),
        ("Departure|2030-05-14 0830-0900", "14.05 08:30, 14.05 09:00, -"),
        ("Departure|2030-05-14 08:30:00-09:00:00", "14.05 08:30, 14.05 09:00, -"),
        ("Departure|2030-05-14 23:30-01:00", "14.05 23:30, 15.05 01:00, -"),
        ("Departure|2030-05-14 08:30 - 2030-05-14 09:00", "14.05 08:30, 14.05 09:00, -"),
        (
            "Departure|2030-05-14 04:30-05:00|2030-05-14 08:30-05:00",
            "14.05 09:30, -, -, 14.05 13:30, -, -",
        ),
        (
            "Date,Time,Appt|5/6/2030,8:30,9:00|14/6/2030,8:30,",
            "05.06 08:30, -, 05.06 09:00, 14.06 08:30, -, -",
        ),
        (
            "Time,Appt|5/6/2030 8:30,9:00|14/6/2030 8:30,",
            "05.06 08:30, -, 05.06 09:00, 14.06 08:30, -, -",
        ),
    ],
)
def test_a_rows_times_are_read_whole(read, text, expected):
    assert times(read(text)) == expected


@pytest.mark.parametrize(
    "text", ["Date,Start,End|14/5/2030,22:00,06:00", "Date,Shift|14/5/2030,10pm-6am"]
)
def test_a_night_shift_ends_on_the_next_day(read, text):
    assert times(read(text, TAXIS), ("shift_start", "shift_end")) == "14.05 22:00, 15.05 06:00"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Date,Time|2030-05-14,8:30|2030-05-14,", "line 3: .*no time of day"),
        ("Date,Time|2030-05-14,8:30|,9:30", "line 3: .*has no date"),
        ("Date,Time,Appt|2030-05-14,1:30,2:15pm", "'1:30' needs am or pm"),
        ("Date|2030-05-14", "no time of day"),
        ("Departure,Arrival|2030-05-14,2030-05-14 09:00", "no time of day"),
        ("Date,Time|2030-05-15,2030-05-14 08:30", "not on the date of its row"),
        ("Appointment|2030-05-14 08:30-09:00", "is a window"),
        ("Departure,Born|05/06/2030 08:30,25/12/1950", "is ambiguous"),
        ("Departure,Arrival|05/06/2030 08:30,|,14/06/2030 08:30", "is ambiguous"),
        ("Departure|13/06/2030 08:30|06/14/2030 08:30", "line 3: .*written day-first"),
    ],
)
def test_times_that_are_in_doubt_are_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        times(read(text))


@pytest.mark.parametrize("text", ["Date,Start,End|14/5/2030,,17:00", "Date,lat|14/5/2030,41"])
def test_a_shift_with_only_a_date_does_not_start_at_once(read, text):
    with pytest.raises(InputError, match="no time of day"):
        times(read(text, TAXIS), ["shift_start"])


def test_a_heading_may_name_the_zone(read):
    for text in ("Date,Time (UTC)|2030-05-14,8:30", "Departure [GMT]|2030-05-14T08:30"):
        moment = read(text).cell(0, "depart_after", time_in(ZoneInfo("Asia/Tokyo")))
        assert moment == datetime(2030, 5, 14, 8, 30, tzinfo=UTC)


def test_a_time_with_a_dot_is_no_decimal_mark(read):
    table = read("Date;Time;seats|14.5.2030;8.30;1.250")
    with pytest.raises(InputError, match="option decimal"):
        table.column("seats", number(0, 9999))


@pytest.mark.parametrize(
    "heading",
    [
        "Wheelchair?",
        "W/C",
        "Needs wheel chair (Y/N)",
        "No. of wheelchairs",
        "♿",
        "Rollstuhl",
        "Whlchr",
        "WAV required",
    ],
)
def test_a_wheelchair_column_is_read(read, heading):
    for marks in ("Yes|no", "1|0", "x|", "✓|x", "✔\ufe0f|✗", "TRUE|FALSE", "Electric|-", "2|n/a"):
        rows = "|".join(f"r,{each},dog" for each in marks.split("|"))
        table = read(f"id,{heading},Special needs|{rows}")
        assert table.column("needs", needs) == [["pets", "wheelchair"], ["pets"]], marks


@pytest.mark.parametrize("mark", ["maybe", "?", "✗", "#N/A"])
def test_an_unclear_mark_is_refused(read, mark):
    with pytest.raises(InputError, match=r"line 2: Wheelchair .* is not yes or no"):
        read(f"id,Wheelchair|r,{mark}").column("needs", needs)


def test_lists_of_needs():
    assert needs("Wheel chair & car seat") == ["wheelchair", "child_seat"]
    assert needs("['pets', 'child-seat']") == ["pets", "child_seat"]
    assert needs("N/A") == needs("nil") == []
    for text in ("no wheelchair", "wheelchair?", "yes", "☑", "carpets", "walker"):
        with pytest.raises(ValueError, match="is not a list"):
            needs(text)


def test_among_marks_a_blank_says_no(read):
    assert read("id,Shared|a,X|b,").optional_column("sharing", flag) == [True, False]
    assert read("id,Shared|a,no|b,").optional_column("sharing", flag) == [False, None]


@pytest.mark.parametrize(
    "cell",
    [
        '"41.15, -8.61"',
        "41.15 -8.61",
        '"(41.15,-8.61)"',
        '"41,15; -8,61"',
        "41.15°N 8.61°W",
        "POINT(-8.61 41.15)",
    ],
)
def test_a_place_in_one_cell(read, cell):
    table = read(f"id,From,Pickup|r,{cell},2030-05-14 08:30")
    assert (table.cell(0, "origin_lat", latitude), table.cell(0, "origin_lon", longitude)) == (
        41.15,
        -8.61,
    )
    assert times(table) == "14.05 08:30, -, -"


def test_a_layout_with_addresses_gets_the_column_that_holds_them(read):
    layout = Layout("requests", ("id", *PLACES, *TIMES, "origin_address", "destination_address"))
    for address in ("12 High Street", "350 Fifth Avenue", "12-14 5th Ave", "Town Hall"):
        table = read(f"id,Pickup,Drop-off|r,{address},41.15 -8.61", layout)
        assert [each.meaning for each in table.columns] == ["id", "origin_address", "destination"]


def test_each_kind_knows_its_own_id(read):
    text = "Vehicle No.,Client ID,Booking ref,Driver ID|v,c,b,d"
    assert [read(text, each).ids() for each in (REQUESTS, TAXIS, RIDERS)] == [["b"], ["v"], ["c"]]
    assert read(text).column("rider", str) == ["c"]
    assert read("user_id|u").ids() == ["u"]


def test_what_is_renamed_or_left_is_named(read):
    read("Job,# of passengers,Notes,|r,2,uses a wheelchair,x")
    assert "Job as id, # of passengers as seats" in read.remarks
    assert "not read: Notes, column 4" in read.remarks
    assert "wheelchair in Notes, which was not read: 1 (such as t.csv line 2)" in read.remarks


def test_two_columns_for_one_thing_are_settled_by_the_option(read):
    with pytest.raises(InputError, match=r"'Pax' and 'Passengers'.*option columns"):
        read("id,Pax,Passengers|r,1,2")
    for columns in ("pax=", "3=seats"):
        assert read("id,Pax,Passengers|r,1,2", columns=columns).column("seats", int) == [2]
    with pytest.raises(InputError, match="The option columns has 'sets'"):
        read("id,Pax|r,1", columns="Pax=sets")


def test_a_header_in_two_rows(read):
    table = read(",Pickup,,,Drop-off,,|Ref,Lat,Lon,Time,Lat,Lon,Time|r,1,2,14/5/2030 8:30,3,4,9:00")
    assert [table.cell(0, name, int) for name in PLACES] == [1, 2, 3, 4]
    assert times(table) == "14.05 08:30, -, 14.05 09:00"
    with pytest.raises(InputError, match="two header rows, on lines 1 and 2"):
        read(",From,,Dropoff,,|Ref,Lat,Lon,Lat,Lon,Time|r,1,2,3,4,8:30")


def test_people(read):
    table = read(
        "Member no,Surname,First name,Home phone,Cell|7,Lee,Ann,0111,0222|8,Wu,Bo,0333,", RIDERS
    )
    assert table.column("name", str) == ["Ann Lee", "Bo Wu"]
    assert table.column("phone", phone) == ["0222", "0333"]


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        *(
            (each, each)
            for each in ("(212) 555-0101 ext. 4", "06.39.98.12.00", "+44 (0)1632 960001")
        ),
        *(
            (each, each)
            for each in ("0044 1632 960001", "01632 960001 (son)", "0113 800 0000 / 0222")
        ),
        ("'+1\u00a0212 555 0101\u200e", "+1 212 555 0101"),
        ("2125550101,00", "2125550101"),
        ("2,125,550,101", "2125550101"),
    ],
)
def test_a_phone_number_is_kept_as_it_looks(text, kept):
    assert phone(text) == kept


@pytest.mark.parametrize(
    "text",
    ["2.13E+09", "4,41633e+11", "2.1255501E9", "441633000000", "-961589", "+44 16", "ask Bob"],
)
def test_a_phone_number_that_cannot_be_rung_is_refused(text):
    with pytest.raises(ValueError, match=r"by a spreadsheet|not a phone number"):
        phone(text)
