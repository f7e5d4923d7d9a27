"""A boarding code can be tried only so often."""

from collections.abc import Iterator
from hmac import compare_digest

from dispatch.models import Alert, Match, Trip
from dispatch.services.store.change import Change
from dispatch.services.store.errors import ConflictError
from routing.models import Area


def tried_too_often(area: Area, match: Match) -> Iterator[ConflictError]:
    if area.max_wrong_codes is not None and match.wrong_codes >= area.max_wrong_codes:
        sentence = "Too many wrong codes were tried. Ask a dispatcher to board this rider."
        yield ConflictError("too_many_wrong_codes", sentence)


def is_right_code(change: Change, trip: Trip, match: Match, code: str | None) -> bool:
    """A wrong one is counted, so the change must commit. None skips the code."""
    if code is None or not match.boarding_code:
        return True
    if compare_digest(code.encode(), match.boarding_code.encode()):
        return True
    if code and change.area.max_wrong_codes is not None:
        match.wrong_codes += 1
        match.save(update_fields=["wrong_codes"])
        if match.wrong_codes == change.area.max_wrong_codes:
            message = (
                f"The driver of {trip.label} has tried {match.wrong_codes} wrong boarding codes "
                f"for {match.request.rider}. Only staff can board this rider now."
            )
            change.alert(Alert.Kind.CODES, message, trip, match.request)
    return False
