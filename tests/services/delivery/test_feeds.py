"""Outside validators judge what is published."""

import io
import json
from datetime import date, time
from zipfile import ZipFile

import jsonschema
import pytest
from django.core.management import call_command
from django.test import Client
from gtfs_validator.cli import main as validate

from dispatch.models import Operator
from dispatch.services.roads.definition import put_zones, set_links, set_rules
from routing.errors import InputError
from routing.models.zoning import zones_of
from routing.readers.geojson import read_shapes
from routing.readers.gtfs.flex import read_flex
from routing.readers.report import Report
from routing.service.hours import WEEKDAYS
from tests.support.city import place
from tests.support.shared import shared
from tests.support.zones import divide, polygon, strips

RULES = {
    "hours": {
        "monday": ["07:00-12:00", "13:00-18:00"],
        "tuesday": ["07:00-12:00", "13:00-18:00"],
        "friday": ["07:00-12:00"],
        "saturday": ["20:00-02:00"],
    },
    "holidays": {"2030-05-20": ""},
    "min_notice_s": 0,
    "bookings_close_at": time(17),
    "max_days_ahead": 14,
}


@pytest.fixture
def feeds(city):
    path = f"/feeds/{city.area.pk}"
    assert Client().get(f"{path}/gofs.json").status_code == 404
    divide(city.area)
    # It cuts West in two, and reaches into East.
    centre = polygon((500, -300), (650, -310), (1700, 150), (1650, 290), (600, 300))
    put_zones(city.area, read_shapes(centre, "Centre"))
    set_links(city.area, {("East", "West"): {"is_allowed": False}})
    set_rules(city.area, is_published=True, website="https://example.org/rides", **RULES)
    Operator.objects.update_or_create(pk=1, defaults={"phone": "+44 1632 960123"})
    return path


def test_the_flex_feed_is_valid_and_imports_as_it_was(city, feeds):
    feed = Client().get(f"{feeds}/gtfs-flex.zip").content
    (path := city.folder / "flex.zip").write_bytes(feed)
    assert b"+44 1632 960123" in ZipFile(path).read("booking_rules.txt")
    validate(["-i", str(path), "-o", str(city.folder / "out"), "-d", "2030-05-14"])
    report = json.loads((city.folder / "out" / "report.json").read_text())
    assert "Zone-Based Demand Responsive Services" in report["summary"]["gtfsFeatures"]
    assert [each for each in report["notices"] if each["severity"] != "INFO"] == []
    assert json.loads((city.folder / "out" / "system_errors.json").read_text())["notices"] == []

    set_rules(city.area, hours={}, holidays={}, bookings_close_at=None, max_days_ahead=None)
    put_zones(city.area, read_shapes(strips(Other=(0, 99))), replaces_all=True)
    answer = city.operator.post(
        f"/api/v1/areas/{city.area.pk}/import-flex/", feed, content_type="application/zip"
    )
    assert (answer.status_code, answer.json()["remarks"]) == (200, [])
    city.area.refresh_from_db()
    assert {name: getattr(city.area, name) for name in RULES} == RULES
    zones = zones_of(city.area)
    assert (set(zones.shapes), list(zones.links)) == (
        {"West", "East", "Centre"},
        [("East", "West")],
    )

    broken = io.BytesIO()
    with ZipFile(path) as whole, ZipFile(broken, "w") as part:
        for name in set(whole.namelist()) - {"locations.geojson"}:
            part.writestr(name, whole.read(name))
    for data, words in [(broken.getvalue(), "lacks locations.geojson"), (b"x", "not a zip")]:
        answer = city.operator.post(
            f"/api/v1/areas/{city.area.pk}/import-flex/", data, content_type="application/zip"
        )
        assert (answer.status_code, words in answer.json()["detail"]) == (400, True)

    set_rules(city.area, hours={})
    call_command("import_flex", str(path), area=city.area.name, stdout=(said := io.StringIO()))
    assert "The zones of Testville are: West, East, Centre." in said.getvalue()


def test_the_gofs_files_fit_their_schemas(city, feeds):
    def read(url):
        document = Client().get(url).json()
        schema = shared(f"data/standards/gofs-schema/{url.rsplit('/', 1)[1]}")
        jsonschema.validate(document, json.loads(schema.read_text()))
        return document["data"]

    city.shift("A")
    files = {each["name"]: read(each["url"]) for each in read(f"{feeds}/gofs.json")["en"]["feeds"]}
    names = {
        each["zone_id"]: each["properties"]["name"] for each in files["zones"]["zones"]["features"]
    }
    ways = {
        (names[each["from_zone_id"]], names[each["to_zone_id"]])
        for each in files["operating_rules"]["operating_rules"]
    }
    assert (len(names), len(ways), ("East", "West") in ways) == (4, 8, False)
    assert files["calendars"]["calendars"][0]["excepted_dates"] == ["20300520"]

    def wait_at(spot):
        query = {f"pickup_{axis}": value for axis, value in place(spot).items()}
        return Client().get(f"{feeds}/wait_time.json", query).json()["data"]["wait_times"]

    assert wait_at("B") == []
    set_rules(city.area, bookings_close_at=None)
    assert read(f"{feeds}/gofs.json")["en"]["feeds"][-1]["name"] == "wait_time"
    assert (wait_at("B"), wait_at("H")) == ([{"brand_id": "jitney", "wait_time": 300}], [])


def test_other_peoples_feeds():
    zones, rules, _ = read_flex(
        shared("data/standards/minimal-flex.zip"), date(2020, 1, 1), Report()
    )
    assert (list(zones.shapes), rules["bookings_close_at"]) == (["z"], time(17))
    assert rules["hours"] == {day: ["07:00-18:00"] for day in WEEKDAYS[:5]}
    with pytest.raises(InputError, match="timetables, even if they deviate"):
        read_flex(shared("data/gtfs/sandy-flex.zip"), date(2020, 1, 1), Report())
