"""What a rider has agreed to holds in whichever vehicle they get: the price, and their code."""

from typing import NamedTuple

from django.db.models import Q

from dispatch.models import Match
from dispatch.services.matching.options import Option
from dispatch.services.matching.pricing import Seat
from riders.models import RideRequest


class Agreed(NamedTuple):
    price: int | None = None
    code: str = ""

    def seat(self, seat: Seat) -> Seat:
        return seat if self.price is None else seat.at_most(self.price)

    def option(self, option: Option) -> Option:
        """Several cars come down in proportion."""
        asked = sum(seat.price for seat in option.seats)
        if self.price is None or asked <= self.price:
            return option
        seats = [seat.at_most(seat.price * self.price // asked) for seat in option.seats]
        return option._replace(seats=seats)


def agreed_for(request: RideRequest) -> Agreed:
    """By its quote, and by the seats that it has had since it was booked or last changed."""
    prices, code = [request.quoted["price"]] if request.quoted else [], ""
    if request.answer_s is not None:  # A new request has had no seat, and needs no query.
        accepted = request.events.filter(kind="request.matched").values("trip")
        booked = Q(expires_at=None) | Q(trip__in=accepted) | Q(status=Match.Status.CANCELLED)
        for match in request.matches.filter(booked).order_by("-pk"):
            code = code or match.boarding_code
            if match.status == Match.Status.CANCELLED:
                break
            prices.append(match.fare)
    return Agreed(min(prices, default=None), code)
