from dispatch.models import Upload
from dispatch.services.people.accounts import ADMINISTRATOR
from dispatch.services.roads.networks import apply_speeds
from dispatch.services.upkeep.uploads import process_upload
from tests.support.past_trips import made_up_trips, town_xml, write_trips
from tests.support.staff import Staff

PAGE = "/travel-times/"


def test_an_area_on_limits_is_told_why_to_switch(city, staff):
    assert "real trips take two to three times as long" in staff.text(PAGE)
    assert staff.post(PAGE, {"use": "typical"}).status_code == 403
    administrator = Staff(ADMINISTRATOR)
    assert "Real trips take far longer" in administrator.text(
        f"/routing/area/{city.area.pk}/change/"
    )
    assert "Switching" in administrator.text(PAGE, {"use": "typical"})
    apply_speeds(city.area.pk)
    text = administrator.text(PAGE)
    assert "In use: typical speeds" in text
    assert "two to three times" not in text


def test_it_shows_the_trial_and_the_roads_by_speed(city, staff):
    city.import_map(town_xml())
    trips = write_trips(city.folder / "april.csv", made_up_trips(300))
    with trips.open("rb") as file:
        form = {"kind": "trips", "area": city.area.name, "file": file}
        Staff(ADMINISTRATOR).post("/uploads/new/", form)
    process_upload(Upload.objects.get().pk)
    assert "now uses the learned travel times" in Upload.objects.get().outcome
    assert "The 60 trips set aside while learning from 300 trips in april.csv" in staff.text(PAGE)
    charts = staff.get(PAGE).context["charts"]
    assert len(charts["points"]) == 60
    before, after = charts["weeks"]["series"].values()
    assert before[0] > 40 > 20 > after[0]

    view = {"west": 7, "south": 46, "east": 9, "north": 48}
    bands = staff.get(f"{PAGE}roads/", view).json()["features"]
    most = max(bands, key=lambda band: len(band["geometry"]["coordinates"]))
    assert most["properties"]["band"] == 0  # On a morning, 3 m/s is under 15 km/h.
    assert staff.get(f"{PAGE}roads/", view | {"east": 7.5}).json()["features"] == []
    assert staff.get(f"{PAGE}roads/").status_code == 400
