from riders.models.profiles import MAX_NOTE, Channel, Rider, UsualPlace
from riders.models.requests import DECLINED, DENIED, OFFER_DECLINED, OVER, RideRequest
from riders.models.standing import Pause, StandingRide
from riders.models.wishes import AccessMode, Quote, Service, Wish

__all__ = [
    "DECLINED",
    "DENIED",
    "MAX_NOTE",
    "OFFER_DECLINED",
    "OVER",
    "AccessMode",
    "Channel",
    "Pause",
    "Quote",
    "RideRequest",
    "Rider",
    "Service",
    "StandingRide",
    "UsualPlace",
    "Wish",
]
