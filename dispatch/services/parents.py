"""The status of a journey with public transport follows from those of its cars."""

from typing import TYPE_CHECKING

from dispatch.engine.refusals import SENTENCES
from riders.models import RideRequest
from routing.graph.modes import MODES

if TYPE_CHECKING:
    from dispatch.services.change import Change

Status = RideRequest.Status


def follow_lifts(change: "Change", parent: RideRequest, is_planned: bool = False) -> None:
    """A pending journey stays so until a worker says that it `is_planned`."""
    if parent.is_over or (parent.status == Status.PENDING and not is_planned):
        return
    statuses = set(parent.lifts.values_list("status", flat=True))
    vehicles = [leg["mode"] for leg in parent.legs if leg["mode"] not in MODES]
    if statuses & {Status.PENDING, Status.NO_SHOW}:
        status = Status.PENDING
    elif going := [
        each for each in (Status.ON_BOARD, Status.PROPOSED, Status.MATCHED) if each in statuses
    ]:
        status = going[0]
    else:  # Until it arrives, a rider on public transport is waiting for a better offer.
        status = Status.COMPLETED if vehicles[-1:] == ["carpool"] else Status.WAITING
    reason = ("no_faster_car", SENTENCES["no_faster_car"]) if status == Status.WAITING else ("", "")
    if status != parent.status or is_planned:
        change.set_status(parent, status, reason=reason)
