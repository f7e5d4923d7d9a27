"""The job that suggests moves to idle taxis. A plan changes only when fixes show the move."""

from datetime import datetime
from typing import Any

from django.db.models import Min, QuerySet
from django.utils import timezone

from dispatch.engine.insertion.outlook import LASTS
from dispatch.models import RunChange, Trip
from dispatch.models.matches import ACTIVE
from dispatch.planning.forecast import MEMORY
from dispatch.planning.jobs import OutdatedError, suggest_moves
from dispatch.planning.snapshots import Snapshot
from dispatch.services.jobs.base import Optimiser, Proposal, rules_of
from dispatch.services.jobs.demand import recent_requests, usual_requests
from dispatch.services.store.change import Change
from dispatch.services.store.plan_rows import current_plans
from dispatch.services.store.shortages import stored_shortage
from dispatch.services.store.signals import snapshot
from riders.models import RideRequest, Service
from routing.graph.units import HOUR, MINUTE
from routing.models import Area
from routing.network_files import network_of
from routing.times import moment, tenths


class Rebalancer(Optimiser):
    def propose(self) -> Proposal:
        with snapshot():
            area, now = Area.objects.get(pk=self.run.area_id), tenths(timezone.now())
            network = network_of(area).for_taxis
            trips = list(_taxis(area, now))
            fleet = Snapshot(network, now, rules_of(area), current_plans(network, trips, now))
            first = RideRequest.objects.filter(area=area).aggregate(at=Min("created_at"))["at"]
            span = min(MEMORY, now - (tenths(first) or now))
            recent, usual = recent_requests(area, now), usual_requests(area, now, span)
        found = suggest_moves(fleet, recent, span, usual, self.run.time_limit_s)
        moves = {
            trip: {"place": network.place(node)._asdict(), "street": network.street(node)}
            for trip, node in found.targets.items()
        }
        shortage = found.shortage and stored_shortage(network, found.shortage)
        summary = f"Suggests a move to {len(moves)} of {found.idle} idle taxis."
        change = RunChange(
            summary=summary + " Taxis are short." * bool(shortage),
            data={"moves": moves, "shortage": shortage, "until": now + LASTS},
        )
        has_effect = moves or shortage or area.shortage or any(trip.suggestion for trip in trips)
        return Proposal(
            {"demand_covered_pct": round(100 * found.covered_before, 1), "empty_driving_min": 0},
            {
                "demand_covered_pct": round(100 * found.covered_after, 1),
                "empty_driving_min": round(found.driving / MINUTE, 1),
            },
            [change] if has_effect else [],
        )

    def apply(self, change: Change, data: dict[str, Any]) -> None:
        if data["until"] < change.now:
            raise OutdatedError("The demand that it expected has passed.")
        Area.objects.filter(pk=change.area.pk).update(shortage=data["shortage"])
        expires_at, changed = moment(data["until"]).isoformat(), []
        for trip in _taxis(change.area, change.now).exclude(matches__status__in=ACTIVE):
            move, old = data["moves"].get(str(trip.pk)), trip.suggestion
            if (move and move["place"]) != (old and old["place"]):
                change.log("trip.suggestion", trip)
            trip.suggestion = move and {**move, "expires_at": expires_at}
            changed += [trip] if move or old else []
        Trip.objects.bulk_update(changed, ["suggestion"], batch_size=200)


def suggestion_for(trip: Trip) -> dict[str, Any] | None:
    given = trip.suggestion if trip.takes_riders else None
    return (
        given if given and datetime.fromisoformat(given["expires_at"]) >= timezone.now() else None
    )


def _taxis(area: Area, now: int) -> QuerySet[Trip]:
    """Those that work now, or soon."""
    taxis = area.trips.filter(service=Service.TAXI, buckets__isnull=False)
    return taxis.filter(shift__starts_at__lte=moment(now + HOUR))
