import pytest
from django.core.management import CommandError, call_command
from django.db.models import F

from dispatch.models import Match, Stop, Trip, TripBuckets
from riders.models import RideRequest
from tests.support.city import when


def cut_buckets():
    row = TripBuckets.objects.get()
    TripBuckets.objects.update(data=bytes(row.data)[:-16])


DAMAGE = {
    "differ from those of its stops": cut_buckets,
    "has no buckets": lambda: TripBuckets.objects.all().delete(),
    "with 2 in 1 seats": lambda: Trip.objects.update(seats=1),
    "sooner than the roads allow": lambda: Stop.objects.filter(kind="dropoff").update(
        time=when("8:02")
    ),
    "not the network's": lambda: Stop.objects.filter(kind="end").update(travel_s=F("travel_s") - 1),
    "looser limits than it was promised": lambda: Match.objects.update(arrive_by=when("8:05")),
    "has stops but no match": lambda: Match.objects.all().delete(),
    "its match makes it matched": lambda: RideRequest.objects.update(status="waiting"),
    "over, but still has buckets": lambda: Trip.objects.update(status="completed"),
}


@pytest.mark.parametrize("words", DAMAGE)
def test_the_audit_finds_damage(city, capsys, words):
    city.offer("A", "H")
    city.ride("ann", "B", "E", seats=2)
    call_command("audit")
    assert "Live trips: 1. Faults: 0." in capsys.readouterr().out
    city.is_damaged = True
    DAMAGE[words]()
    with pytest.raises(CommandError):
        call_command("audit")
    assert words in capsys.readouterr().out
