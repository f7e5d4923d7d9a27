"""A table is shown as it was understood, and stored only when staff confirm that."""

import io
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import load_workbook

from dispatch.models import Upload
from dispatch.services.people.accounts import ADMINISTRATOR, VIEWER
from dispatch.services.tables.importing import KINDS
from dispatch.services.upkeep.uploads import process_upload, queue_lost_uploads
from riders.models import Rider, RideRequest
from tests.support.city import place, when
from tests.support.staff import Staff

ENDS = ";".join("{lat}, {lon}".format(**place(name)) for name in "BE")
RIDES = f"Job;From;To;Date;Time;Heads;W/C\nr1;{ENDS};05/06/2030;8.30;2;x"


class Review:
    def __init__(self, staff, kind, data):
        form = {"kind": kind, "area": "Testville", "review": "on"}
        response = staff.post("/uploads/new/", form | {"file": SimpleUploadedFile("t", data)})
        self.staff, self.path, self.id = staff, response.url, Upload.objects.latest("pk").pk

    def text(self):
        process_upload(self.id)
        return self.staff.text(self.path)

    def send(self, changes):
        process_upload(self.id)
        form = self.staff.get(self.path).context["form"]
        self.staff.post(self.path, {each.name: each.value() or "" for each in form} | changes)
        return self.text()


@pytest.fixture
def administrator(city):
    return Staff(ADMINISTRATOR)


def test_staff_correct_how_a_table_is_read_and_then_confirm(administrator):
    review = Review(administrator, "requests", RIDES.encode())
    text = review.text()
    assert ("is ambiguous" in text, "Left out" in text, "Confirm" in text) == (True, True, False)
    assert "Wed 5 Jun 2030, 08:30" in review.send({"date_order": "day-first"})
    # A change that comes with the confirmation is shown first.
    assert "To confirm" in review.send({"6": "seats", "confirm": ""})
    assert Staff(VIEWER).post(review.path, {"confirm": ""}).status_code == 403
    assert not RideRequest.objects.exists()

    assert "Done Requests: 1 new" in review.send({"confirm": ""})
    ride = RideRequest.objects.get()
    assert (ride.depart_after.month, ride.seats, ride.needs) == (6, 2, ["wheelchair"])
    assert Upload.objects.values_list("file", "preview").get() == ("", None)


def test_what_is_discarded_or_forgotten_leaves_no_details(city, administrator):
    discarded, forgotten = (Review(administrator, "riders", b"id\nann") for _ in range(2))
    assert "It was discarded" in discarded.send({"discard": ""})
    forgotten.text()
    queue_lost_uploads()
    assert "To confirm" in forgotten.text()
    Upload.objects.update(created_at=city.now - timedelta(hours=25))
    queue_lost_uploads()
    assert "Nobody confirmed it" in forgotten.text()
    assert set(Upload.objects.values_list("file", "preview")) == {("", None)}
    assert not Rider.objects.exists()


def test_each_template_can_be_filled_in_and_sent_back(city, administrator):
    values = {"id": "007", "depart_after": "2030-05-14 08:30", "role": "rider"}
    city.area.pools.create(name="Works", cutoff_at=when("8:15"))
    for end, name in (("origin", "B"), ("destination", "E")):
        values |= {f"{end}_{axis}": figure for axis, figure in place(name).items()}
    offered = administrator.get("/uploads/new/").content.decode()
    for kind in KINDS:
        link = f"?template={kind}"
        assert link in offered
        book = load_workbook(io.BytesIO(administrator.get(f"/uploads/new/{link}").content))
        book.active.append([values.get(cell.value) for cell in book.active[1]])
        book.save(file := io.BytesIO())
        text = Review(administrator, kind, file.getvalue()).text()
        assert (": 1 new" in text, "Columns that were not read" in text) == (True, False), text
