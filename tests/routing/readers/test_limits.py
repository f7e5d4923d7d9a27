"""Files that would cost far too much, read in a process with a cap on its memory and its time."""

import gzip
import json
import subprocess
import sys
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from openpyxl import Workbook

from tests.support.gtfs import write_feed
from tests.support.workbooks import ods_cell, ods_row, write_ods, write_xlsx

# The caps count from what the imports have taken: 200 MB more, and 20 s of CPU for all the files.
CAPPED = """
import json, os, resource, sys, time
from datetime import date
from pathlib import Path
from routing.errors import InputError
from routing.readers.columns.layout import Layout
from routing.readers.gtfs.assembly import read_feed
from routing.readers.report import Report
from routing.readers.tables import read_table

held = int(Path("/proc/self/statm").read_text().split()[0]) * os.sysconf("SC_PAGE_SIZE")
resource.setrlimit(resource.RLIMIT_AS, (held + (200 << 20),) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (int(time.process_time()) + 20,) * 2)
answers = {}
for path in Path(sys.argv[1]).iterdir():
    try:
        if path.suffix == ".gtfs":
            answers[path.name] = str(read_feed(path, date(2030, 1, 1), Report()).last_day)
        else:
            table = read_table(path, layout=Layout("riders", ("id",), max_rows=200_000))
            answers[path.name] = str(table.ids())
    except InputError as error:
        answers[path.name] = str(error)
print(json.dumps(answers))
"""
ANSWERS = {
    "huge.csv": "more than 256 MB",
    "bomb.csv.gz": "more than 256 MB",
    "long.csv": "more than 200,000 rows",
    "wide.csv": "more than 1,000 columns",
    "long.xlsx": "more than 200,000 rows",
    "bomb.xlsx": "more than 512 MB",
    "stray.xlsx": "['ann']",
    "stray.ods": "['ann']",
    "long.ods": "more than 200,000 rows",
    "square.ods": "more than 10,000,000 cells",
    "bomb.gtfs": "more than 512 MB",
    "frequent.gtfs": "more than 500,000 runs",
    "endless.gtfs": "2035-01-05",
}


def write_texts(folder):
    with (folder / "huge.csv").open("wb") as file:
        file.truncate(560 << 20)
    (folder / "bomb.csv.gz").write_bytes(gzip.compress(b"a\n" * (1 << 19)) * 600)
    (folder / "long.csv").write_text("id\n" + "ann\n" * 5_000_000)
    (folder / "wide.csv").write_text("id" + ",a" * 1_000_000 + "\n" + "ann\n" * 1000)


def write_workbooks(folder):
    write_xlsx(folder / "long.xlsx", "<row><c><v>1</v></c><c><v>2</v></c></row>" * 1_000_000)
    book = Workbook()
    book.active["A1"], book.active["A2"], book.active["XFD1048576"] = "id", "ann", "."
    book.save(folder / "stray.xlsx")

    def down(count, *cells):
        return ods_row(*cells, attributes=f'table:number-rows-repeated="{count}"')

    def across(count, text):
        return ods_cell(text, f'table:number-columns-repeated="{count}"')

    top = [ods_row("id"), ods_row("ann")]
    write_ods(folder / "stray.ods", S=[*top, down(10**6, ""), ods_row(across(16_000, ""), ".")])
    write_ods(folder / "long.ods", S=[*top, down(10**9, "bob")])
    write_ods(folder / "square.ods", S=[*top, down(100_000, across(900, "bob"))])


def write_feeds(folder):
    trip = "1 A 8:00 C 8:05"
    each_second = ["trip_id,start_time,end_time,headway_secs", *["t0,0:00,900:00,1"] * 50]
    write_feed(folder / "frequent.gtfs", trip, frequencies=each_second)
    calendar = (endless := write_feed(folder / "endless.gtfs", trip)) / "calendar.txt"
    calendar.write_text(calendar.read_text().replace("20300101,20301231", "00010101,99991231"))
    with ZipFile(folder / "bomb.gtfs", "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for path in set(endless.iterdir()) - {endless / "stop_times.txt"}:
            archive.write(path, path.name)
        with archive.open("stop_times.txt", "w") as file:
            file.writelines([bytes(1 << 20)] * 520)
    (folder / "bomb.xlsx").write_bytes((folder / "bomb.gtfs").read_bytes())


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap on memory.")
def test_a_costly_file_is_refused_or_read_within_the_caps(tmp_path):
    for write in (write_texts, write_workbooks, write_feeds):
        write(tmp_path)
    run = subprocess.run(
        [sys.executable, "-c", CAPPED, tmp_path], capture_output=True, text=True, check=False
    )
    assert run.returncode == 0, run.stderr
    answers = json.loads(run.stdout)
    assert {name: answers[name] for name in ANSWERS if ANSWERS[name] not in answers[name]} == {}
