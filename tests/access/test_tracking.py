from urllib.parse import urlsplit

from tests.support.messaging import Visitor


def test_a_link_shows_one_ride_until_soon_after_it_and_a_wrong_one_tells_nothing(city):
    shift = city.shift("A", taxi={"name": "<i>Van 7"})
    ann, bob = city.ride("annika", "C", "G"), city.ride("bobby", "D", "F")
    link, carer = urlsplit(ann["tracking_url"]).path, Visitor()
    page = carer.go(link)
    # A to C takes two minutes, and C to G four more.
    for shown in (
        "<i>Van 7",
        "Pickup in 2 minutes",
        "08:02",
        "08:06",
        ann["match"]["boarding_code"],
    ):
        assert shown in page
    assert not any(each in page for each in ("annika", "bobby", "08:03", "08:05"))
    assert "no-store" in carer.response["Cache-Control"]

    gone, signature = carer.go("/track/"), link.partition("-")[2]
    others = (
        f"/track/{bob.id}-{signature}",
        link[:-1],
        f"{link}a",
        link + "a" * 99,
        "/track/%00",
    )
    assert [(carer.go(each), carer.response.status_code) for each in others] == [(gone, 404)] * 5

    city.wait_until("8:02")
    shift.report("arrive", ann)
    assert "Your driver is here" in carer.go(link)
    shift.report("pickup", ann)
    assert ("On the way" in carer.go(link), "Boarding code" in carer.go(link)) == (True, False)
    bob.do("cancel")
    city.wait_until("8:06")
    shift.report("dropoff", ann)
    city.wait_until("8:35")
    assert ("Arrived" in carer.go(link), "Main Street" in carer.go(link)) == (True, False)
    assert carer.go(urlsplit(bob["tracking_url"]).path) == gone
    city.wait_until("8:36")
    assert carer.go(link) == gone
