"""Every service's answer to one question. A quote holds nothing, and takes no lock."""

from functools import cache
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from dispatch.engine.plans.refusals import Refusal
from dispatch.models import Trip
from dispatch.models.trips import LIVE
from dispatch.services.guards.overrides import overridden
from dispatch.services.guards.own_rules import out_of_bounds
from dispatch.services.matching.options import Asking, Option
from dispatch.services.matching.overlaps import with_area
from dispatch.services.matching.pricing import Seat
from dispatch.services.matching.shown_legs import Stored, is_ride, stored_legs, written
from dispatch.services.matching.wishes import wish_fields
from dispatch.services.people.profiles import with_profile
from dispatch.services.store.mirror import mirror_of, one_thread
from dispatch.services.store.queueing import queue_quote
from dispatch.services.store.signals import listening, notify, snapshot
from riders.models import Quote, Service
from routing.graph.geometry import Place
from routing.graph.lines import BESIDE_M
from routing.graph.modes import MODES
from routing.graph.units import MINUTE, SECOND
from routing.models import Area
from routing.network_files import network_of
from routing.times import tenths

TRANSIT_WITH_CARPOOL = "transit-carpool"
KINDS = [*Service.values, TRANSIT_WITH_CARPOOL]
# A booking comes a little after its quote, and so may its arrival.
TOLERANCE = MINUTE


def request_quote(user: User, origin: Place, destination: Place, **given: Any) -> Quote:
    """`given` are fields of Quote."""
    is_for_now = not any(given.get(name) for name in ("depart_after", "depart_before", "arrive_by"))
    given = with_profile(getattr(user, "rider", None), {"services": Service.values, **given})
    given = with_area(origin, destination, given)
    fields = wish_fields(origin, destination, timezone.now(), given)
    quote = Quote(user=user, is_for_now=is_for_now, **fields)
    overridden(out_of_bounds(quote), user)  # It is logged if the quote is booked.
    quote.save()
    queue_quote(quote)
    return quote


def await_options(quote_id: int, seconds: float) -> None:
    with listening(_channel(quote_id)) as wait:
        if Quote.objects.filter(pk=quote_id, options__isnull=True).exists():
            wait(seconds)


def answer_quote(quote_id: int) -> None:
    """The worker's job."""
    if not (quote := Quote.objects.filter(pk=quote_id, options__isnull=True).first()):
        return
    # So that the buckets belong to the network and the revision that were read.
    with one_thread[quote.area_id], snapshot():
        area = Area.objects.get(pk=quote.area_id)
        own = Trip.objects.filter(status__in=LIVE, driver__user=quote.user_id).values_list(
            "pk", flat=True
        )
        options, unavailable = _answers(
            Asking(area, mirror_of(area), quote, tenths(timezone.now()), set(own))
        )
    with transaction.atomic():
        unanswered = Quote.objects.filter(pk=quote_id, options__isnull=True)
        unanswered.update(options=options, unavailable=unavailable)
        notify([_channel(quote_id)])


def brief(option: Option) -> dict[str, Any]:
    """What a booking is held to."""
    own = sum(leg.arrives - leg.departs for leg in option.legs if leg.mode in MODES)
    return {
        "arrives": option.legs[-1].arrives,
        "price": sum(seat.price for seat in option.seats),
        "own_way": own,
        "vehicles": sum(leg.mode not in MODES for leg in option.legs),
    }


def worse_than(quoted: dict[str, Any] | None, option: Option) -> list[str]:
    """The ways in which an option falls short of the one that was quoted. Its price holds."""
    if quoted is None:
        return []
    found = brief(option)
    names = {"arrives": "arrival", "own_way": "walking", "vehicles": "changes"}
    slack = {"arrives": TOLERANCE, "own_way": TOLERANCE}
    return [
        shown for name, shown in names.items() if found[name] > quoted[name] + slack.get(name, 0)
    ]


def _answers(asking: Asking) -> tuple[list[Stored], list[dict[str, str]]]:
    options, unavailable = [], []
    by_transit = cache(asking.by_transit)  # Both of its kinds start from it.
    for service in asking.wish.services:
        for kind in (service, TRANSIT_WITH_CARPOOL) if service == Service.TRANSIT else (service,):
            try:
                if kind == Service.TRANSIT:
                    option = asking.bearable(Option(service, by_transit()[2], []))
                elif kind == TRANSIT_WITH_CARPOOL:
                    if not (option := asking.bearable(asking.with_cars(*by_transit()))).seats:
                        raise Refusal("no_faster_car")
                else:
                    option = asking.best(service)
                options.append(_shown(asking, kind, option))
            except Refusal as refusal:
                why = {"code": refusal.code, "message": refusal.sentence}
                unavailable.append({"kind": kind, "service": service, **why})
    return options, unavailable


def _shown(asking: Asking, kind: str, option: Option) -> Stored:
    legs, held_to = (
        stored_legs(asking.area, asking.mirror.modes, option, asking.wish),
        brief(option),
    )
    is_priced = all(leg.mode in MODES or is_ride(leg.mode) for leg in option.legs)
    saving = option.seats[0].saving if option.service != Service.TRANSIT else None

    def money(amount: int | None) -> dict[str, Any] | None:
        return None if amount is None else {"amount": amount, "currency": asking.area.currency}

    walks = [leg for leg in option.legs if leg.mode == "foot"]
    to_kerbs = 0 if option.service == Service.TRANSIT else _walk_to_kerbs(asking, option.seats[0])
    return {
        "id": f"{asking.wish.pk}-{kind}",
        "kind": kind,
        "service": option.service,
        "departs_at": written(option.legs[0].departs),
        "arrives_at": written(option.legs[-1].arrives),
        "price": money(held_to["price"] if is_priced else None),
        "saving": money(saving),
        "walk_m": sum(leg["metres"] for leg in legs if leg["mode"] == "foot") + to_kerbs,
        "walk_s": round(
            sum(leg.arrives - leg.departs for leg in walks) / SECOND
            + to_kerbs * 3.6 / asking.wish.walk_kmh
        ),
        "legs": legs,
        "brief": {**held_to, "kind": kind},
    }


def _walk_to_kerbs(asking: Asking, seat: Seat) -> int:
    """Between the two places and the road, in metres. No leg shows it. A pavement is no walk."""
    network, journey, metres = network_of(asking.area), seat.journey, 0
    for node, kerb in zip((journey.origin, journey.destination), journey.kerbs, strict=True):
        if kerb:
            # A closure may have moved the stop.
            is_own = network.same_spot(node, kerb.node)
            walk = kerb.walk_m if is_own else network.walk_to_node(kerb._replace(node=node))
            metres += round(walk) if walk > BESIDE_M else 0
    return metres


def _channel(quote_id: int) -> str:
    return f"jitney_quote_{quote_id}"
