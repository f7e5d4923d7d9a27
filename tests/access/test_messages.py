from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.core.management import call_command

from dispatch.models import Briefing, Message
from dispatch.services.messages import outbox
from dispatch.services.upkeep.sweeping import prune
from riders.models import Rider
from tests.support.city import body, iso, place
from tests.support.gtfs import write_feed
from tests.support.staff import Staff

MOBILE = "+447400123456"


@pytest.fixture
def ann(city):
    city.rules(silent_after_s=None)
    person = city.person("ann", "rider")
    profile(city, phone="+44 7400 123456", email="Ann@example.org")
    return person


def profile(city, **values):
    path = f"/api/v1/riders/{Rider.objects.get(user__username='ann').pk}/"
    assert city.operator.patch(path, values).status_code == 200


def headlines(post):
    return [text.split(". ")[0].removeprefix("Jitney: ") for _, text in post.texts()]


def test_a_ride_is_booked_recalled_changed_and_announced(city, post, ann):
    shift = city.shift("A", ends_at=iso("40:00"))
    ride = city.ride("ann", "H", "E", "35:00")
    ((number, text),) = post.texts()
    assert number == MOBILE
    assert text.startswith("Jitney: Your ride is booked. Pickup: Wed, 15 May at about 11:00. From ")
    for part in ("tom's taxi", ride["match"]["boarding_code"], "Fare: ", ride["tracking_url"]):
        assert part in text

    def at(time):
        city.wait_until(time)
        return headlines(post)

    assert [at("10:59"), at("11:00"), at("18:00")] == [[], ["Your ride is tomorrow"], []]
    path = f"/api/v1/{ride.path}/"
    assert ann.patch(path, {"note": "Side door"}).status_code == 200
    assert headlines(post) == []
    assert ann.patch(path, {"depart_after": iso("35:05")}).status_code == 200
    assert headlines(post) == ["Your ride has changed"]
    assert [at("34:58"), at("35:00"), at("35:01")] == [[], ["Your ride is nearly there"], []]
    city.wait_until("35:05")
    for report in ("arrive", "pickup", "dropoff"):
        shift.report(report, ride)
        assert headlines(post) == []

    city.now += timedelta(days=31)
    prune()
    assert (Message.objects.count(), Briefing.objects.count()) == (0, 0)


def test_a_moving_eta_causes_no_flood(city, post, ann):
    shift, ride = city.shift("A"), city.ride("ann", "H", "E", max_wait_s=480)
    heard = {0: headlines(post)}
    for minute in range(1, 60, 2):  # The taxi is stuck, so its ETA moves with the clock.
        city.now = city.now.replace(minute=minute)
        shift.owner.send("positions", place("A"))
        city.wait_until(f"8:{minute}")
        heard[minute] = headlines(post)
    late = ["Your ride is running late"]
    told = {minute: said for minute, said in heard.items() if said}
    assert told == {0: ["Your ride is booked"], 3: late, 13: late, 23: late, 33: late}
    shift.do("breakdown")
    city.work()
    assert "We are looking for another" in post.texts()[0][1]
    city.wait_until("9:30")
    assert (ride["status"], headlines(post)) == ("unmatched", ["We cannot serve your ride"])


def test_riders_choose_channel_and_language_and_names_stay_text(city, post, ann):
    city.area.timezone, city.area.currency = "Europe/Berlin", "EUR"
    city.area.save(update_fields=["timezone", "currency"])
    city.shift("A", taxi={"name": "Van\r\nBcc: x@example.org %(link)s"})
    own = f"/api/v1/riders/{ann.user.rider.pk}/"
    assert ann.patch(own, {"email": "other@example.org"}).status_code == 403
    assert ann.patch(own, {"channel": "email", "language": "de"}).status_code == 200
    ride = city.ride("ann", "B", "E")
    (mail,) = post.mails()
    assert (mail["To"], mail["Bcc"]) == ("ann@example.org", None)
    assert mail["Subject"] == "Ihre Fahrt ist gebucht: Di., 14. Mai, 10:01"
    assert "Van Bcc: x@example.org %(link)s" in mail.get_content()
    assert f"{ride['match']['fare']['amount'] / 100:.2f} €".replace(".", ",") in mail.get_content()

    profile(city, channel="", language="es", phone="+44 20 7946 0958")  # That is a landline.
    ride.do("cancel")
    assert post.mails()[0]["Subject"].startswith("Su viaje está cancelado")
    profile(city, channel="none")
    city.ride("ann", "B", "E")
    assert (post.mails(), post.texts()) == ([], [])

    assert len(ann.read("me/data")["messages"]) == 2
    ann.send(f"rides/{ann.read('rides')['results'][0]['id']}/cancel")
    assert ann.delete("/api/v1/me/data/").status_code == 204
    assert (Message.objects.count(), Briefing.objects.count()) == (0, 0)


def test_a_journey_in_two_cars_is_booked_once_and_each_car_is_announced(city, post, ann):
    feed = write_feed(city.folder / "feed", "1 A 8:05 D 8:15", "2 D 8:10 H 8:25", "2 D 8:40 H 8:55")
    call_command("import_gtfs", feed, area=city.area.name)
    tight = {"detour": 0, "max_wait_s": 0}
    cars = city.offer("A", "D", "8:02", **tight), city.offer("D", "H", "8:08", "eve", **tight)
    ride = city.ride("ann", "A", "H", services=["transit"], max_walk_m=100)
    assert "at about 08:02" in post.texts()[0][1]
    for car, driver, minute in zip(cars, ("dan", "eve"), (2, 8), strict=True):
        match = f"matches/{ride['match']['id']}"
        for report, later in (("arrive", 0), ("pickup", 0), ("dropoff", 3)):
            city.now = city.now.replace(minute=minute + later)
            car.owner.send(f"{match}/{report}")
            waiting = [f"Vehicle: the car of {driver}" in text for _, text in post.texts()]
            assert waiting == [True] * (report == "arrive")


def test_a_standing_ride_is_one_message(city, post, ann):
    city.shift("A", ends_at=iso("400:00"))
    made = ann.post("/api/v1/standing-rides/", body("B", "E", "12:00", rrule="FREQ=DAILY")).json()
    city.work()
    ((_, text),) = post.texts()
    assert "This ride repeats" in text
    city.wait_until("32:00")  # It is booked for one more day.
    assert "Your ride is booked" not in headlines(post)
    path = f"standing-rides/{made['id']}"
    assert (
        ann.post(
            f"/api/v1/{path}/pause/", {"first": "2030-05-17", "last": "2030-05-19"}
        ).status_code
        < 300
    )
    ((_, text),) = post.texts()
    assert "cancelled. Time: Fri, 17 May" in text
    assert "The same holds for: Sat, 18 May; Sun, 19 May." in text
    assert ann.post(f"/api/v1/{path}/resume/").status_code < 300
    city.work()
    assert headlines(post) == ["Your ride is booked"]


def test_a_failing_gateway_loses_nothing_that_is_still_true(city, post, ann):
    city.shift("A")
    staff, post.status = Staff(), 503
    kept, dropped = city.ride("ann", "B", "E", "10:00"), city.ride("ann", "B", "E", "12:00")
    assert post.texts() == []
    assert "error=503" in staff.text("/dispatch/message/")
    page = staff.text(f"/rides/{kept.id}/")
    assert "Booked, to +447400123456 Queued" in page
    assert kept["tracking_url"] in page
    dropped.do("cancel")
    post.work()
    post.status, city.now = 200, city.now + timedelta(seconds=5)
    assert headlines(post) == ["Your ride is booked", "Your ride is cancelled"]
    assert headlines(post) == []

    post.status = 503
    kept.do("cancel")
    post.work()
    post.status, city.now = 200, city.now + timedelta(hours=3)
    assert headlines(post) == []
    profile(city, phone="07400 123456", email="")  # Nothing says which country this is in.
    city.ride("ann", "B", "E", "15:00")
    assert headlines(post) == []
    statuses = list(Message.objects.order_by("pk").values_list("status", flat=True))
    assert statuses == ["sent", "dropped", "sent", "failed", "failed"]
    assert "set the operator's country" in staff.text("/dispatch/message/?status__exact=failed")

    profile(city, phone=MOBILE)
    failed = Message.objects.filter(status="failed").values_list("pk", flat=True)
    action = {"action": "send_again", "_selected_action": list(failed)}
    assert "too late for this message" in staff.text("/dispatch/message/", action)
    assert headlines(post) == ["Your ride is booked"]


def test_without_a_gateway_messages_stay_and_what_is_past_is_no_news(city, post, settings):
    city.rules(silent_after_s=None)
    city.shift("A", ends_at=iso("40:00"))
    city.ride("ann", "B", "E", "35:00")
    post.work()
    User.objects.filter(username="ann").update(email="ann@example.org")
    url, settings.JITNEY_EMAIL_URL = settings.JITNEY_EMAIL_URL, ""
    post.work()
    city.wait_until("11:00")
    post.work()
    assert list(Message.objects.values_list("kind", "status")) == [("reminder", "kept")]
    assert "Your ride is tomorrow" in Staff().text("/dispatch/message/")
    settings.JITNEY_EMAIL_URL = url
    assert (post.mails(), outbox.due_messages().count()) == ([], 0)
