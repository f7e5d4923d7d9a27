"""Workbooks as they look, and what a printed table has beside its rows."""

from datetime import UTC, date, datetime, time

import pytest
from openpyxl import Workbook
from openpyxl.styles import Font

from routing.errors import InputError
from routing.readers.cells import time_in
from routing.readers.columns.layout import Layout
from routing.readers.report import Report
from routing.readers.spelling import Spelling
from routing.readers.tables import read_table
from tests.support.workbooks import ods_cell, ods_row, write_ods

TAXIS = Layout("taxis", ("id", "driver", "seats", "shift_start"), ("id",))
FLEET = [["id", "driver", "seats"], ["a", "Ann", 4], ["b", "Bo", 8]]


def book_of(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        if isinstance(content, Workbook):
            content.save(tmp_path / "t")
        else:
            (tmp_path / "t").write_text(content.replace("|", "\n"))
        table = read_table(tmp_path / "t", Spelling(**options), report := Report(), TAXIS)
        read.remarks = "\n".join(report.lines())
        return table

    return read


def test_the_visible_sheet_that_fits_is_read(read):
    people = [["id", "name", "phone", "seats", "driver"], ["p", "P", "1", 1, "d"]]
    book = book_of(Notes=[["Ask Pat"]], Customers=people, Old=people, Empty=FLEET[:1], May=FLEET)
    book["Old"].sheet_state = "hidden"
    assert read(book).ids() == ["a", "b"]
    assert "not read, beside May: 4" in read.remarks
    assert read(book, sheet="Old").ids() == ["p"]


@pytest.mark.parametrize("titles", [("Mon", "Tue"), ("Vans", "Cars"), ("Riders", "Drivers")])
def test_where_sheets_fit_alike_it_asks(read, titles):
    book = book_of(**{titles[0]: FLEET, titles[1]: [row[:2] for row in FLEET]})
    with pytest.raises(InputError, match="Set the option sheet"):
        read(book)


@pytest.mark.parametrize(
    ("value", "style", "text"),
    [
        (7, "000", "007"),
        (12345, "000", "12345"),
        (7, '"T-"000', "T-007"),
        (639981234, '0#" "##" "##" "##" "##', "06 39 98 12 34"),
        (2125550101, "[<=9999999]###\\-####;\\(###\\)\\ ###\\-####", "(212) 555-0101"),
        (441632960001, "0.00E+00", "441632960001"),
        (1250, "#,##0.00", "1250"),
        (4, '0 "seats"', "4"),
        (41.149612, "0.00", "41.149612"),
        (8.3, "0.00", "8.30"),
    ],
)
def test_a_number_keeps_its_shown_zeros_and_its_hidden_digits(read, value, style, text):
    book = book_of(S=[["id"], [value]])
    book["S"]["A2"].number_format = style
    assert read(book).ids() == [text]


def test_midnight_is_a_time_only_where_it_shows(read):
    midnight = datetime.fromisoformat("2030-05-14T00:00")
    table = read(book_of(S=[["id", "Start"], ["a", midnight], ["b", date(2030, 5, 14)]]))
    assert table.cell(0, "shift_start", time_in(UTC)) == midnight.replace(tzinfo=UTC)
    with pytest.raises(InputError, match="no time of day"):
        table.cell(1, "shift_start", time_in(UTC))


def test_a_merged_cell_holds_for_its_rows_and_a_caption_is_no_row(read):
    rows = [
        ["id", "Date", "Start"],
        ["North"],
        ["a", date(2030, 5, 14), time(8)],
        ["b", None, time(9)],
    ]
    book = book_of(S=rows)
    book["S"].merge_cells("A2:C2")
    book["S"].merge_cells("B3:B4")
    starts = read(book).column("shift_start", time_in(UTC))
    assert [f"{each:%d %H}" for each in starts] == ["14 08", "14 09"]
    assert "captions across the table: 1" in read.remarks


def test_hidden_struck_and_stray_rows_are_skipped_and_named(read):
    book = book_of(S=[*FLEET, ["c"]])
    book["S"].row_dimensions[2].hidden = True
    book["S"]["A4"].font = Font(strike=True)
    book["S"]["XFD1048576"] = "."
    assert read(book).ids() == ["b"]
    for words in ("hidden: 1 (such as t line 2)", "struck out: 1", "outside the table: 1"):
        assert words in read.remarks


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!", "#NAME?", "#####", "=B1"])
def test_an_error_is_refused_only_where_it_is_read(read, error):
    table = read(book_of(S=[["id", "driver", "Notes"], ["a", "Ann", error], ["b", error]]))
    assert (table.ids(), table.cell(0, "driver", str)) == (["a", "b"], "Ann")
    with pytest.raises(InputError, match="line 3: driver holds the spreadsheet error #"):
        table.optional_column("driver", str)


@pytest.mark.parametrize(
    "extra",
    [
        "Total,,12",
        "GRAND TOTAL:,2,12",
        "Total taxis: 2",
        ",Sum,12",
        ",,12",
        "2 vehicles",
        "Page 1 of 2",
        "North Total,,12",
        "All,,12",
        "Note: ring first",
        "ID, Driver ,Seats",
        "Fleet list",
        "-----",
    ],
)
def test_totals_footers_and_repeated_headers_are_skipped_and_named(read, extra):
    assert read(f"Fleet list|id,driver,seats|a,Ann,4|b,Bo,8|{extra}").ids() == ["a", "b"]
    assert "line 5" in read.remarks


def test_a_row_that_only_resembles_a_total_stays(read):
    rows = "total,Tom,4|Total Cabs 1,,4|sum,7,4"
    assert read(f"id,driver,seats|{rows}").ids() == ["total", "Total Cabs 1", "sum"]


def test_a_second_header_in_another_order_is_refused(read):
    with pytest.raises(InputError, match="line 3: the header comes again"):
        read("id,driver|a,Ann|driver,id|Bo,b")


@pytest.mark.parametrize("rows", ['a,"Ann,4|b,Bo,8', 'a,"Ann,4|b,"Bo",8', 'a,4,"Ann|b,8,Bo"'])
def test_an_open_quote_is_refused_where_it_opens(read, rows):
    with pytest.raises(InputError, match="line 2: a quote"):
        read(f"id,driver,seats|{rows}")


def test_a_cell_may_span_lines(read):
    table = read('id,driver,Notes|a,Ann,"Ring, then|wait"|="007",Bo,')
    assert (table.ids(), table.lines) == (["a", "007"], [2, 4])


def test_an_open_document_is_read_as_it_looks(tmp_path):
    day = ods_cell("14/05/30", 'office:date-value="2030-05-14" table:number-rows-spanned="2"')
    eight, nine = (ods_cell(f"{n} am", f'office:time-value="PT0{n}H00M00S"') for n in (8, 9))
    zeros, rounded = ods_cell("007", 'office:value="7"'), ods_cell("41.1", 'office:value="41.1496"')
    rows = [
        ods_row("id", "Date", "Start", "driver"),
        ods_row(zeros, day, eight, "Ann<text:s/>Lee"),
        ods_row(rounded, "<table:covered-table-cell/>", nine, ods_cell("#N/A", 'office:value="0"')),
        ods_row("c", attributes='table:visibility="collapse"'),
    ]
    write_ods(tmp_path / "t", Hidden=rows, May=rows)
    table = read_table(tmp_path / "t", layout=TAXIS)
    assert (table.ids(), table.cell(0, "driver", str)) == (["007", "41.1496"], "Ann Lee")
    starts = table.column("shift_start", time_in(UTC))
    assert [f"{each:%d %H}" for each in starts] == ["14 08", "14 09"]
    with pytest.raises(InputError, match="line 3: driver holds the spreadsheet error"):
        table.column("driver", str)
