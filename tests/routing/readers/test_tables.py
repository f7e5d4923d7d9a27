"""Tables as people save them."""

import gzip
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from openpyxl import Workbook

from routing.errors import InputError
from routing.readers.cells import latitude, number, time_in
from routing.readers.report import Report
from routing.readers.spelling import Spelling
from routing.readers.tables import read_table

ZONE = ZoneInfo("Europe/Zurich")
PLAIN = "id,origin_lat,depart_after\nZoë,47.1234,2030-05-14T08:30:00+02:00\n"
EXPECTED = [("Zoë", 47.1234, datetime(2030, 5, 14, 6, 30, tzinfo=UTC))]


@pytest.fixture
def saved(tmp_path):
    def saved(content, report=None, **spelling):
        (tmp_path / "t").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(tmp_path / "t", Spelling(**spelling), report)

    return saved


def values(table):
    columns = (
        table.ids(),
        table.column("origin_lat", latitude),
        table.column("depart_after", time_in(ZONE)),
    )
    return list(zip(*columns, strict=True))


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        gzip.compress(PLAIN.encode(), mtime=0),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace(",", "\t"),
        f"```csv\n{PLAIN}```\n",
        PLAIN.replace("47.", "\uff14\uff17\uff0e"),
        "sep=;\n" + PLAIN.replace(",", ";").replace(".", ","),
        "Rides, May; all of them\n,,\n\n" + PLAIN.replace("\n", "\n,,\n"),
        '"ID" , Pickup Latitude ,DepartAfter\n Zoë ,"47,1234", 14.05.2030 08:30\n',
    ],
    ids=lambda each: repr(each[:12]),
)
def test_every_way_of_saving_gives_the_same(saved, content):
    assert values(saved(content)) == EXPECTED


@pytest.mark.parametrize(
    "time",
    [
        *("2030-05-14 08:30", "2030/05/14 08:30:00", "14/05/2030 08:30", "5/14/30 8:30 AM"),
        *("14-May-2030 08:30", "Tue 14 May 2030 06:30 UTC", "May 14 2030 08:30 GMT+2"),
        *("1904970600", "47617.3541667"),
    ],
)
def test_usual_spellings_of_a_time(saved, time):
    assert values(saved(PLAIN.replace("2030-05-14T08:30:00+02:00", time))) == EXPECTED


def test_a_workbook_with_a_cover_sheet_and_a_title(saved, tmp_path):
    book = Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Rides")
    for row in (
        ["Rides"],
        [],
        ["ID", "From lat", "Departure"],
        ["Zoë", 47.1234, datetime.fromisoformat("2030-05-14T08:30")],
    ):
        sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    table = saved((tmp_path / "book.xlsx").read_bytes())
    assert (values(table), table.lines) == (EXPECTED, [4])
    book.copy_worksheet(sheet)
    book.save(tmp_path / "book.xlsx")
    with pytest.raises(InputError, match="Set the option sheet"):
        saved((tmp_path / "book.xlsx").read_bytes())
    assert values(saved((tmp_path / "book.xlsx").read_bytes(), sheet="Rides")) == EXPECTED


@pytest.mark.parametrize(
    ("cell", "option", "expected"),
    [
        ("05/06/2030 08:00", {"date_order": "day-first"}, datetime(2030, 6, 5, 6, tzinfo=UTC)),
        ("05/06/2030 08:00", {"date_order": "month-first"}, datetime(2030, 5, 6, 6, tzinfo=UTC)),
        ("2030-10-27 02:30", {"repeated_hour": "first"}, datetime(2030, 10, 27, 0, 30, tzinfo=UTC)),
        (
            "2030-10-27 02:30",
            {"repeated_hour": "second"},
            datetime(2030, 10, 27, 1, 30, tzinfo=UTC),
        ),
        ("1.200", {"decimal": "comma"}, 1200),
        ("1,200", {"decimal": "comma"}, 1.2),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(saved, cell, option, expected):
    text, parse = f"id;x\na;{cell}", number(0, 1e6) if "decimal" in option else time_in(ZONE)
    with pytest.raises(InputError, match=f"line 2: x '{cell}' .*option {next(iter(option))}"):
        saved(text).column("x", parse)
    assert saved(text, **option).column("x", parse) == [expected]


@pytest.mark.parametrize("cell", ["08:30", "2030-03-31 02:30", "14 May 2030 08:30 CST", "soon"])
def test_a_time_that_cannot_be_known_is_refused(saved, cell):
    with pytest.raises(InputError, match="line 2"):
        saved(f"id,x\na,{cell}").column("x", time_in(ZONE))


def test_a_footnote_mark_is_not_a_digit():
    with pytest.raises(ValueError, match="is not a number"):
        number(0, 1000)("10²")


def test_a_guessed_code_page_is_shown_and_can_be_overruled(saved):
    data, report = "id,name\n1,Şule".encode("cp1254"), Report()
    saved(data, report)
    assert "set the option encoding" in report.lines()[0]
    assert saved(data, encoding="cp1254").column("name", str) == ["Şule"]
