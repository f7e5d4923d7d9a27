import csv
import io
from decimal import Decimal

from dispatch.models import Match
from riders.models import RideRequest
from tests.support.city import iso, place


def test_the_months_report_agrees_with_its_rides(city, staff):
    def exported(path):
        text = b"".join(staff.get(path).streaming_content).decode("utf-8-sig")
        return list(csv.DictReader(io.StringIO(text)))

    city.rules(fare_kind="flat", fare_base=400, no_show_wait_s=None)
    rest = [{"starts_at": iso("8:20"), "ends_at": iso("8:30")}]
    shift = city.shift("A", ends_at=iso("9:30"), end_place=place("A"), breaks=rest)
    ann = city.ride("ann", "B", "E", "8:10", work=False, seats=2)
    RideRequest.objects.update(funder="=County", purpose="Medical", concession=True, attendants=1)
    bob, cat = city.ride("bob", "F", "H", "8:40"), city.ride("cat", "H", "G", "9:00")
    city.ride("dan", "B", "C", "9:15").do("cancel")
    city.ride("eve", "H", "A", "8:00", max_wait_s=0)
    city.ride("fay", "B", "C", depart_after="2030-06-01T00:00:00Z")
    for time, report, ride in [
        *(("8:10", "pickup", ann), ("8:13", "dropoff", ann)),
        *(("8:48", "pickup", bob), ("8:50", "dropoff", bob)),
        ("9:05", "no-show", cat),
    ]:
        city.wait_until(time)
        shift.report(report, ride)
    city.wait_until("9:40")

    assert "not recorded for 2 rides" in staff.text("/report/")
    first, second = (
        str(each.pk) for each in Match.objects.filter(status="completed").order_by("pk")
    )
    assert "no more than 2 decimal" in staff.text("/takings/", {first: "1.505"})
    staff.text("/takings/", {first: "", second: "3", "as_due": ""})
    # Revenue is 8:10 to 8:50 less the break, from B to H. The shift is 90 minutes from A to A.
    text = staff.text("/report/")
    assert "not recorded" not in text
    total, *groups = exported("/report/?export=report")
    assert total == {
        **{"by": "total", "name": "", "rides": "2", "passengers": "3", "denials": "1"},
        **{"declined_offers": "0", "cancellations": "1", "no_shows": "1"},
        **{"punctual_pickups": "1", "punctual_dropoffs": "1"},
        **{"revenue_hours": "0.5000", "revenue_km": "3.600"},
        **{"deadhead_hours": "0.8333", "deadhead_km": "4.800"},
        **{"full_fares": "8.00", "fares_due": "6.00", "collected": "5.00", "funded": "3.00"},
        "currency": "USD",
    }
    assert [groups[0][key] for key in ("name", "rides", "funded")] == ["'=County", "1", "2.00"]
    rides = exported("/report/?export=rides")
    assert [each["rider"] for each in rides] == ["eve", "ann", "bob", "cat", "dan"]
    for rows in (
        rides,
        *([g for g in groups if g["by"] == by] for by in ("funder", "van", "purpose")),
    ):
        for name in list(total)[2:-1]:
            assert sum(Decimal(row[name]) for row in rows) == Decimal(total[name]), name
    made = [row for row in exported("/figures/?export=rides") if row["status"] == "completed"]
    assert [sum(int(row[name]) for row in made) for name in ("fare", "collected")] == [600, 500]

    path = f"areas/{city.area.pk}/report"
    by_api, lines = city.operator.read(path), city.operator.read(f"{path}/rides")["rides"]
    assert by_api["total"] == {name: sum(each[name] for each in lines) for name in by_api["total"]}
    assert (by_api["total"]["funded"], by_api["by_van"][0]["name"]) == (300, "tom's taxi")
    assert "must run forward" in staff.text("/report/?first=2031-01-01")
