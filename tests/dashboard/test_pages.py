import csv
import io
import re

import mapbox_vector_tile
import pytest
from django.contrib import admin
from django.core.cache import caches
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from dispatch.models import Match, Trip, Upload
from dispatch.services.matching.quotes import answer_quote
from dispatch.services.people.accounts import ADMINISTRATOR, VIEWER, create_token
from dispatch.services.roads.traffic import apply_traffic
from dispatch.services.upkeep.uploads import process_upload
from riders.models import Quote, Rider, RideRequest
from routing.models import Area
from tests.support.city import body, city_xml, place, spot, when
from tests.support.staff import Staff

PAGES = ["/", "/live/state/", "/live/demand/", "/live/attention/", "/timeline/", "/figures/"]
LISTS = [
    reverse(f"admin:{each._meta.app_label}_{each._meta.model_name}_changelist")
    for each in admin.site._registry
]


def state(staff):
    caches["process"].clear()
    return staff.get("/live/state/").json()


def uploaded(staff, kind, name, text, **options):
    form = {
        "kind": kind,
        "area": "Testville",
        "file": SimpleUploadedFile(name, text.encode()),
        **options,
    }
    path = staff.post("/uploads/new/", form).url
    process_upload(Upload.objects.latest("pk").pk)
    return staff.text(path)


def test_the_map_has_each_vehicles_place_heading_load_and_state(city, staff):
    shift = city.shift("B")
    ride = city.ride("ann", "B", "E", seats=2)
    city.ride("bob", "H", "A", max_wait_s=200)
    assert state(staff)["counts"] == {"fetching": 1, "booked": 1, "unmatched": 1}
    shift.report("pickup", ride)
    city.now = when("8:01:30")
    (taxi,) = state(staff)["vehicles"]["features"]
    lon, lat = taxi["geometry"]["coordinates"]
    assert spot({"lat": lat, "lon": lon}) == "1500m"
    assert [taxi["properties"][key] for key in ("heading", "load", "state")] == [90, 2, "carrying"]
    assert "Unmatched riders 1 bob" in staff.text("/live/attention/")
    cells = [each["properties"] for each in staff.get("/live/demand/").json()["features"]]
    assert sorted(each["refused"] for each in cells) == [0, 1]


def test_the_base_map_is_drawn_from_the_network(city, staff):
    tiles = staff.get("/").context["map"]["tiles"]
    layers = mapbox_vector_tile.decode(staff.get(tiles.format(z=14, x=8556, y=5762)).content)
    assert {each["properties"]["grade"] for each in layers["roads"]["features"]} == {
        "major",
        "minor",
    }
    assert "Main Street" in {each["properties"]["name"] for each in layers["names"]["features"]}
    assert staff.get(tiles.format(z=1, x=5, y=0)).status_code == 404


def test_booking_by_name_for_a_new_and_a_known_rider(city, staff):
    def quoted(origin):
        form = {"origin": origin, "destination": "{lat}, {lon}".format(**place("G")), "seats": 1}
        path = staff.post("/book/", {**form, "when": "depart_after"}).url
        answer_quote(Quote.objects.latest("pk").pk)
        return path, staff.get(path).context["options"][0]["id"]

    city.shift("B")
    assert "No address or place is known as 'Nowhere'" in staff.text(
        "/book/", {"origin": "Nowhere"}
    )
    path, option = quoted("{lat}, {lon}".format(**place("B")))
    assert "The area has no timetable" in staff.text(path)
    assert "Give the rider's name" in staff.text(path, {"option": option})
    staff.text(path, {"option": option, "name": "Zoë", "phone": "555 0100"})
    assert "has been booked" in staff.text(path, {"option": option, "name": "Zoë"})
    known = re.search(r'value="(\d+)"', staff.get("/book/riders/?phone=0100").content.decode())[1]
    path, option = quoted("bypáss")
    staff.text(path, {"option": option, "rider": known, "override": "on"})
    city.work()
    assert (
        list(RideRequest.objects.values_list("rider__name", "status")) == [("Zoë", "matched")] * 2
    )


def test_closing_a_road(city, staff):
    offer = city.offer("A", "H", "8:30")
    staff.text("/closures/new/", {"place": "{lat}, {lon}".format(**place("C")), "minutes": 90})
    apply_traffic(city.area.pk)
    assert offer.plan() == "A 8:30, H 8:39"
    assert state(staff)["closures"]["features"]


def test_figures_and_their_export_in_the_areas_zone(city, staff):
    city.rules(timezone="Asia/Tokyo")
    shift = city.shift("A")
    ride = city.ride("ann", "B", "E")
    city.ride("bob", "H", "A", max_wait_s=0)
    Rider.objects.filter(name="ann").update(name="=1+1")
    for time, report in [("8:02", "pickup"), ("8:06:30", "dropoff")]:
        city.wait_until(time)
        shift.report(report, ride)

    def exported(query):
        text = b"".join(staff.get(f"/figures/?{query}").streaming_content).decode("utf-8-sig")
        return list(csv.DictReader(io.StringIO(text)))

    (hour,) = (row for row in exported("export=figures") if row["requests"] != "0.0")
    assert hour.pop("period") == "2030-05-14T17:00:00+09:00"
    # Aboard for 4.5 minutes instead of 3. The taxi drove 4 for it.
    expected = [2, 50, 2, 50, 1, -0.02, 100, 0]
    assert list(map(float, hour.values())) == pytest.approx(expected, abs=0.05)
    assert [row["rider"] for row in exported("export=rides")] == ["'=1+1", "bob"]
    assert [row["rider"] for row in exported("export=rides&service=transit")] == []
    assert 'title="=1+1, 17:02 to 17:06"' in staff.get("/timeline/").content.decode()
    assert "must run forward" in staff.text("/figures/?first=2031-01-01")


def test_an_empty_installation_says_what_to_do_first(transactional_db, broker):
    assert "Ask an administrator" in Staff(VIEWER).text("/")
    staff = Staff(ADMINISTRATOR)
    assert "Upload an OpenStreetMap extract" in staff.text("/")
    assert "Failed" in uploaded(staff, "map", "map.osm", "<osm")
    assert "Done" in uploaded(staff, "map", "map.osm", city_xml(), timezone="Europe/Zurich")
    assert Area.objects.get().timezone == "Europe/Zurich"
    steps = staff.get("/").context["steps"]
    assert [staff.get(step.link).status_code for step in steps] == [200] * 7
    assert "Book the first ride" in staff.text("/")
    assert "2 segments have new speeds" in uploaded(staff, "speeds", "s.csv", "1,2,10\n2,3,10")
    assert "line 3: seats 'x'" in uploaded(staff, "taxis", "t.csv", "id,seats\nT1,4\nT2,x")
    assert "Taxis: 1 new" in uploaded(staff, "taxis", "t.csv", "id,seats\nT1,4")
    assert not any(each.file for each in Upload.objects.all())


def test_roles(city, staff):
    viewer, administrator = Staff(VIEWER), Staff(ADMINISTRATOR)
    city.shift("B")
    ride = city.ride("ann", "B", "E")
    for path in (*PAGES, f"/rides/{ride.id}/", "/dispatch/match/"):
        assert (Client().get(path).status_code, viewer.get(path).status_code) == (302, 200)
    rules = f"/routing/area/{city.area.pk}/change/"
    acting = ["/book/", "/closures/new/", "/shifts/new/", "/runs/new/", f"/rides/{ride.id}/"]
    for path in [*acting, "/uploads/new/", "/auth/user/add/", rules]:
        refused = [each.post(path).status_code == 403 for each in (viewer, staff, administrator)]
        assert refused == [True, path not in acting, False], path
    token = {"authorization": f"Bearer {create_token(viewer.user)}"}
    assert Client().post(f"/api/v1/{ride.path}/cancel/", headers=token).status_code == 404

    # Not even an administrator has a form for what the engine keeps.
    for row in (Trip.objects.get(), Match.objects.get(), RideRequest.objects.get()):
        base = f"/{row._meta.app_label}/{row._meta.model_name}"
        assert administrator.post(f"{base}/{row.pk}/delete/", {"post": "yes"}).status_code == 403
        assert administrator.post(f"{base}/{row.pk}/change/").status_code in (302, 403)
    assert ride["status"] == "matched"


def test_no_page_makes_more_queries_for_more_rows(city):
    staff = Staff(ADMINISTRATOR)
    pool = {"area": city.area.name, "name": "Works", "cutoff_at": when("8:30")}

    def add(name):
        city.offer("A", "H", driver=name)
        city.shift("H", f"{name} in a taxi")
        for ends in ("BE", "GE", "AB"):
            city.ride(name + ends, *ends, needs=["pets"] * (ends == "AB"))
        entry = body(
            "A", "H", "9:00", role="driver", pool=city.operator.send("pools", pool, 201)["id"]
        )
        city.person(name, "driver").send("pool-entries", entry, 201)
        city.run("rebalance")
        uploaded(staff, "riders", "r.csv", f"id\n{name}")

    def counts():
        ride = RideRequest.objects.filter(service="carpool").earliest("pk")
        paths = [f"/rides/{ride.pk}/", f"/live/trips/{ride.matches.get().trip_id}/"]
        for path in (
            *PAGES,
            *LISTS,
            *paths,
            f"/offers/{ride.matches.get().trip.offer_id}/",
            "/day/",
            "/day/sheets/",
        ):
            staff.get(path)
            caches["process"].clear()
            with CaptureQueriesContext(connection) as queries:
                assert staff.get(path, follow=True).status_code == 200, path
            yield path, len(queries)

    add("a"), add("b")
    staff.get("/dispatch/operator/", follow=True)  # Its first visit costs a query more.
    few = dict(counts())
    add("c"), add("d")
    assert dict(counts()) == few
