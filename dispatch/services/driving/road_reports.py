"""A report from a driver's phone. One that has waited there, and no longer fits, goes to staff."""

from datetime import datetime
from typing import NamedTuple

from dispatch.models import Alert, Match, Trip
from dispatch.services.driving import offers, shifts, stop_reports
from dispatch.services.driving.takings import record_collected
from dispatch.services.store.change import changing
from dispatch.services.store.errors import ConflictError

OF_A_RIDER = {
    "arrive": "the arrival for",
    "pickup": "the pickup of",
    "no_show": "a no-show by",
    "dropoff": "the drop-off of",
}
EVENTS = OF_A_RIDER | {"depart": "setting out", "complete": "arriving", "breakdown": "a breakdown"}


class Report(NamedTuple):
    event: str
    match: Match | None = None
    code: str = ""
    is_paid: bool = False
    at: datetime | None = None  # When it happened, if it could not be sent then.


def take_report(trip: Trip, report: Report) -> str:
    """Returns the code of a refusal, or nothing. Raised, it would undo the count of wrong codes."""
    try:
        _store(trip, report)
    except ConflictError as error:
        if report.at:
            _tell_staff(trip, report, report.at, error)
        return error.code
    return ""


def _store(trip: Trip, report: Report) -> None:
    driver, at = trip.driver.user, report.at
    match report.event, report.match:
        case "arrive", Match() as match:
            stop_reports.report_arrival(match, driver, at)
        case "pickup", Match() as match:
            stop_reports.report_pickup(match, report.code, driver, at)
        case "no_show", Match() as match:
            stop_reports.report_no_show(match, driver, at)
        case "dropoff", Match() as match:
            stop_reports.report_dropoff(match, driver, at)
        case "depart", _ if trip.offer:
            offers.report_departure(trip.offer, driver, at)
        case "complete", _ if trip.offer:
            offers.complete_offer(trip.offer, driver, at)
        case "breakdown", _ if trip.shift:
            shifts.report_breakdown(trip.shift, actor=driver)
        case _:
            raise ConflictError("no_such_report", "This kind of trip has no such report.")
    if report.is_paid and report.match and report.match.collected is None:
        record_collected(report.match, report.match.fare, driver)


def _tell_staff(trip: Trip, report: Report, at: datetime, error: ConflictError) -> None:
    ride = report.match.request if report.match else None
    what = f"{EVENTS[report.event]} {ride.rider}" if ride else EVENTS[report.event]
    paid = ", with the fare collected" if report.is_paid else ""
    message = (
        f"{trip.label} had no signal, and reported {what} at "
        f"{at.astimezone(trip.area.zone):%H:%M on %a %d %b}{paid}. It was not stored. "
        f"{error.sentence}"
    )
    with changing(trip.area_id, trip.driver.user) as change:
        change.alert(Alert.Kind.REPORT, message, trip, ride)
