"""An area in the database, with a clock that the test moves and a worker that it runs.

Main Street A-B-C-D-E-F-G-H runs east, 600 m and 60 s between neighbours. A slow bypass leaves B,
passes P and Q 600 m to the north, and rejoins at D: 240 s against 120 s. OSM ids are 1 to 10.
"""

from datetime import UTC, datetime, timedelta

from django.utils import timezone
from rest_framework.test import APIClient

from dispatch.planning.warming import warm_jobs
from dispatch.services.jobs.runs import carry_out
from dispatch.services.matching.pending import match_area
from dispatch.services.matching.quotes import answer_quote
from dispatch.services.people.accounts import create_token, ensure_account
from dispatch.services.roads.networks import import_network
from dispatch.services.upkeep.sweeping import sweep
from routing.graph.geometry import metres_between
from tests.support.osm import at, osm_xml

SPOTS = {name: (600 * index, 0) for index, name in enumerate("ABCDEFGH")} | {
    "P": (600, 600),
    "Q": (1800, 600),
}
_DAY = datetime(2030, 5, 14, tzinfo=UTC)


def city_xml(main_kmh="36"):
    ways = [
        (range(1, 9), {"highway": "primary", "maxspeed": main_kmh, "name": "Main Street"}),
        ([2, 9, 10, 4], {"highway": "residential", "maxspeed": "36", "name": "Bypass"}),
    ]
    return osm_xml(dict(enumerate(SPOTS.values(), 1)), ways)


def place(name):
    return at(*SPOTS[name])._asdict()


def spot(where):
    """The letter at a place, or else its metres east."""
    for name in SPOTS:
        if metres_between(*where.values(), *place(name).values()) < 1:
            return name
    return f"{metres_between(*where.values(), where['lat'], at(0).lon):.0f}m"


def when(text):
    hours, minutes, seconds = [*map(int, text.split(":")), 0][:3]
    return _DAY + timedelta(hours=hours, minutes=minutes, seconds=seconds)


def iso(text):
    return when(text).isoformat()


def hour(text):
    """An ISO time as '8:01' or '8:01:30', to the nearest second."""
    moment = datetime.fromisoformat(text) + timedelta(seconds=0.5)
    return f"{moment.hour}:{moment.minute:02}" + (f":{moment.second:02}" if moment.second else "")


def way(legs):
    """As 'foot A 8:00 B 8:08, 1 B 8:10 D 8:20', where a line's name stands for its vehicle."""

    def end(leg, point, time):
        return f"{spot({key: leg[point][key] for key in ('lat', 'lon')})} {hour(leg[time + '_at'])}"

    return ", ".join(
        f"{leg['line'] or leg['mode']} {end(leg, 'from', 'departs')} {end(leg, 'to', 'arrives')}"
        for leg in legs
    )


class Person(APIClient):
    def __init__(self, name, role):
        super().__init__()
        self.user = ensure_account(name, role)
        self.credentials(HTTP_AUTHORIZATION=f"Bearer {create_token(self.user)}")

    def read(self, path, expect=200, **query):
        return self._checked(self.get(f"/api/v1/{path}/", query), expect)

    def send(self, path, body=None, expect=200, **options):
        return self._checked(self.post(f"/api/v1/{path}/", body, **options), expect)

    def change(self, path, body, expect=200, preview=False):
        answer = self.patch(f"/api/v1/{path}/{'?preview=true' * preview}", body)
        return self._checked(answer, expect)

    def _checked(self, response, expect):
        assert response.status_code == expect, response.content
        if expect >= 400:
            assert response["Content-Type"] == "application/problem+json"
        return response.json()


class Thing:
    """A ride, offer or shift, read through its owner's token."""

    def __init__(self, owner, resource, number):
        self.owner, self.id, self.path = owner, number, f"{resource}/{number}"

    def __getitem__(self, key):
        return self.owner.read(self.path)[key]

    def do(self, action, body=None, expect=200):
        return self.owner.send(f"{self.path}/{action}", body, expect)

    def report(self, action, ride, expect=200, code=None):
        match = self.owner.read("matches")["results"]
        number = next(each["id"] for each in match if each["ride"] == ride.id)
        if action == "pickup" and code is None:
            code = (ride["match"] or {}).get("boarding_code")
        return self.owner.send(
            f"matches/{number}/{action}", {"code": code} if code else None, expect
        )

    def plan(self):
        marks = {"pickup": " +", "dropoff": " -", "break": " break"}
        return ", ".join(
            f"{spot(stop['place'])} {hour(stop['eta'])}{marks.get(stop['kind'], '')}"
            + (stop["match"]["rider"] if stop["match"] else "")
            for stop in self["stops"]
        )


class City:
    def __init__(self, monkeypatch, folder):
        self.now, self.folder, self.is_damaged, self._people = when("8:00"), folder, False, {}
        monkeypatch.setattr(timezone, "now", lambda: self.now)
        self.area = self.import_map(city_xml()).area
        self.rules(stop_s=0, max_wait_s=300, detour=0.5)
        self.operator = self.person("olga", "operator")

    def import_map(self, xml, area="Testville"):
        (self.folder / "map.osm").write_text(xml)
        return import_network(str(self.folder / "map.osm"), area, speeds="limits")

    def rules(self, **values):
        type(self.area).objects.filter(pk=self.area.pk).update(**values)
        self.area.refresh_from_db()

    def person(self, name, role):
        if (name, role) not in self._people:
            self._people[name, role] = Person(name, role)
        return self._people[name, role]

    def work(self):
        match_area(self.area.pk)

    def wait_until(self, text):
        self.now = when(text)
        sweep()
        self.work()

    def offer(self, origin, destination, at="8:00", driver="dan", **more):
        owner = self.person(driver, "driver")
        offer = Thing(
            owner,
            "offers",
            owner.send("offers", body(origin, destination, at, **{"seats": 3, **more}), 201)["id"],
        )
        self.work()
        return offer

    def ride(self, rider, origin, destination, at=None, work=True, **more):
        owner = self.person(rider, "rider")
        ride = Thing(
            owner, "rides", owner.send("rides", body(origin, destination, at, **more), 202)["id"]
        )
        if work:
            self.work()
        return ride

    def quote(self, rider, origin, destination, at=None, **more):
        owner = self.person(rider, "rider")
        number = owner.send("quotes", body(origin, destination, at, **more), 202)["id"]
        answer_quote(number)
        return owner.read(f"quotes/{number}")

    def book(self, rider, option):
        owner = self.person(rider, "rider")
        ride = Thing(owner, "rides", owner.send("rides", {"option": option["id"]}, 202)["id"])
        self.work()
        return ride

    def taxi(self, driver, **more):
        self.person(driver, "driver")
        details = {"name": f"{driver}'s taxi", "area": self.area.name, "drivers": [driver], **more}
        return self.operator.send("taxis", details, 201)["id"]

    def shift(self, where, driver="tom", taxi=None, **more):
        owner, number = self.person(driver, "driver"), self.taxi(driver, **(taxi or {}))
        shift = Thing(
            owner,
            "shifts",
            owner.send("shifts", {"taxi": number, "place": place(where), **more}, 201)["id"],
        )
        self.work()
        return shift

    def duty(self, driver, van=None, expect=201, **more):
        """Every day from 9:00 to 17:00, from A."""
        self.person(driver, "driver")
        usual = {"starts": "09:00", "ends": "17:00", "depot": place("A")}
        days = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
        crew = {"taxi": van or self.taxi(driver), "driver": driver, "weekdays": days}
        return self.operator.send("duties", usual | crew | more, expect)

    def run(self, job, **more):
        number = self.operator.send("runs", {"area": self.area.name, "job": job, **more}, 202)["id"]
        warm_jobs()  # Or compiling would use up the time limit.
        carry_out(number)
        return Thing(self.operator, "runs", number)

    def schedule(self, job, **values):
        path = f"/api/v1/schedules/{self.area.schedules.get(job=job).pk}/"
        assert self.operator.patch(path, values).status_code == 200

    def alerts(self):
        return [alert["kind"] for alert in self.operator.read("alerts", open=True)["results"]]


def body(origin, destination, at=None, **more):
    return {
        "origin": place(origin),
        "destination": place(destination),
        **({"depart_after": iso(at)} if at else {}),
        **more,
    }
