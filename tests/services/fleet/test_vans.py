"""Wheelchair places, and vans that change. The map is in `tests/support/city.py`."""

from tests.support.city import iso, place

CHAIR = {"needs": ["wheelchair"]}


def layouts(*pairs):
    return [{"seats": seats, "wheelchair_places": places} for seats, places in pairs]


def test_places_and_the_feature_follow_each_other(city):
    path = f"taxis/{city.taxi('tom', features=['wheelchair'])}"

    def after(**body):
        van = city.operator.change(path, body)
        return van["seats"], van["wheelchair_places"], van["features"]

    assert after() == (4, 1, ["wheelchair"])
    assert after(features=["pets"]) == (4, 0, ["pets"])
    assert after(wheelchair_places=2) == (4, 2, ["pets", "wheelchair"])
    assert after(layouts=layouts((5, 2), (3, 3))) == (5, 3, ["pets", "wheelchair"])
    assert after(wheelchair_places=0) == (5, 0, ["pets"])
    problem = city.operator.change(path, {"seats": 9, "layouts": layouts((5, 2))}, 400)
    assert "at most 5" in str(problem)


def test_a_van_takes_whoever_fits_one_of_its_layouts(city):
    city.shift("B", taxi={"layouts": layouts((5, 2), (3, 3))})
    party = city.ride("pat", "B", "H", seats=4)
    chairs = [city.ride(name, "B", "H", **CHAIR) for name in ("ann", "bob", "cat")]
    assert [each["status"] for each in chairs] == ["matched", "matched", "waiting"]
    party.do("cancel")
    city.work()
    rest = [chairs[2], city.ride("dee", "B", "H", seats=3), city.ride("eve", "B", "H")]
    assert [each["status"] for each in rest] == ["matched", "matched", "waiting"]


def test_riders_of_a_broken_ramp_are_moved_or_flagged(city):
    later = {"starts_at": iso("33:00"), "ends_at": iso("40:00")}
    first = city.shift("A", taxi={"wheelchair_places": 2}, **later)
    rides = [city.ride(name, "B", "E", "34:00", **CHAIR) for name in ("ann", "bob")]
    walker, booked = city.ride("cat", "B", "E", "34:00"), rides[0]["match"]
    second = city.shift("H", "una", {"features": ["wheelchair"]}, **later)
    path, body = f"taxis/{first['taxi']}", {"features": []}

    seen = city.operator.change(path, body, preview=True)["effect"]
    assert {each["match"]["shift"] for each in rides} == {first.id}
    assert city.operator.change(path, body)["effect"] == seen
    outcomes = {each["rider"]: each["outcome"] for each in seen["rides"]}
    assert outcomes.pop("cat") == "kept"
    assert sorted(outcomes.values()) == ["moved", "unserved"]
    city.work()
    moved, left = sorted(rides, key=lambda each: each["status"])
    assert (moved["match"]["shift"], left["status"]) == (second.id, "waiting")
    assert [moved["match"][key] == booked[key] for key in ("pickup_by", "fare")] == [True, True]
    assert (walker["match"]["shift"], city.alerts()) == (first.id, ["unserved"])

    city.operator.change(path, {"wheelchair_places": 1})
    city.work()
    assert (left["match"]["shift"], city.alerts()) == (first.id, [])


def test_a_van_keeps_the_places_of_those_on_board(city):
    shift, ride = (
        city.shift("B", taxi={"wheelchair_places": 1}),
        city.ride("ann", "B", "E", **CHAIR),
    )
    shift.report("pickup", ride)
    path = f"taxis/{shift['taxi']}"
    assert city.operator.change(path, {"features": []}, 409)["code"] == "riders_on_board"
    city.operator.change(path, {"name": "Renamed", "seats": 2})
    assert (ride["match"]["vehicle"], shift.plan()) == ("Renamed", "E 8:03 -ann")


def test_a_van_off_the_road_loses_its_shifts_until_it_is_back(city):
    van = city.duty("tom")["taxi"]
    rides = [city.ride("ann", "B", "E", time) for time in ("10:00", "34:00", "58:00")]
    days = {"first_day": "2030-05-15", "last_day": "2030-05-15"}
    off = city.operator.send("withdrawals", {"taxi": van, **days}, 201)
    city.wait_until("8:01")
    assert [each["status"] for each in rides] == ["matched", "waiting", "matched"]
    extra = {"taxi": van, "driver": "tom", "place": place("A"), "starts_at": iso("30:00")}
    assert city.operator.send("shifts", extra, 409)["code"] == "off_the_road"
    assert city.operator.delete(f"/api/v1/withdrawals/{off['id']}/").json()["shifts_made"] == 1
    city.work()
    assert (rides[1]["status"], city.alerts()) == ("matched", [])
