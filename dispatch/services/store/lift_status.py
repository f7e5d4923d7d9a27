"""The status of a journey with public transport follows from those of its lifts."""

from riders.models import RideRequest
from routing.graph.modes import MODES

Status = RideRequest.Status


def status_by_lifts(parent: RideRequest) -> str:
    statuses = set(parent.lifts.values_list("status", flat=True))
    if statuses & {Status.PENDING, Status.NO_SHOW}:
        return Status.PENDING
    for status in (Status.ON_BOARD, Status.PROPOSED, Status.MATCHED):
        if status in statuses:
            return status
    # Until it arrives, a rider on public transport is waiting for a better offer.
    vehicles = [leg["mode"] for leg in parent.legs if leg["mode"] not in MODES]
    return Status.COMPLETED if vehicles[-1:] == ["carpool"] else Status.WAITING
