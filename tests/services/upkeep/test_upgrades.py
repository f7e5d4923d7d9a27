import pytest
from django.core.management import call_command

from dispatch.models import TripBuckets
from dispatch.services.matching import pending
from dispatch.services.roads.traffic import apply_traffic
from dispatch.services.upkeep.upgrades import upgrade_stored
from routing import network_files
from routing.models import Feed, Network
from tests.support.gtfs import write_feed


@pytest.mark.parametrize("model", [TripBuckets, Network, Feed])
def test_an_older_format_is_rebuilt(city, model):
    call_command(
        "import_gtfs", write_feed(city.folder / "f", "1 A 8:05 H 8:30"), area=city.area.name
    )
    offer, shift = city.offer("A", "H", "8:10"), city.shift("H")
    city.ride("ann", "B", "E", "8:10"), city.ride("bob", "G", "A")
    city.operator.send("traffic", {"area": city.area.name, "speeds": "1,2,18"}, 202)
    apply_traffic(city.area.pk)
    plans = offer.plan(), shift.plan()

    model.objects.update(
        format_version=0, **{"data": b"old"} if model is TripBuckets else {"files": {}}
    )
    network_files._in_use.clear()
    upgrade_stored()
    apply_traffic(city.area.pk)
    assert (offer.plan(), shift.plan()) == plans
    assert {"carpool", "transit"} <= {
        each["kind"] for each in city.quote("cat", "A", "H", "8:04")["options"]
    }


def test_a_request_that_kills_its_worker_is_set_aside(city, monkeypatch):
    city.shift("A")
    rides, match = (
        [city.ride(name, "B", "E", work=False) for name in ("ann", "bob", "cat")],
        pending._match,
    )

    def deadly(change, request, asking):
        if request.pk == rides[1].id:
            raise SystemExit
        match(change, request, asking)

    monkeypatch.setattr(pending, "_match", deadly)
    for _ in range(3):
        with pytest.raises(SystemExit):
            pending.load_mirrors(["matching"])
    pending.load_mirrors(["matching"])
    assert [ride["status"] for ride in rides] == ["matched", "unmatched", "matched"]
