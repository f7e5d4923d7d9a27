"""The job that plans a pool. Each car is one change: an offer with its riders."""

from dataclasses import replace
from functools import lru_cache
from math import ceil
from typing import Any

from django.utils import timezone

from dispatch.engine.meeting.spots import access_rates
from dispatch.engine.plans.features import feature_bits
from dispatch.engine.plans.journey import limits_of
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.trip import CARPOOL
from dispatch.models import Pool, PoolEntry, RunChange
from dispatch.planning.batch.cars import Boarding, car_trip, cars_of
from dispatch.planning.batch.pairs import User, pool_of
from dispatch.planning.batch.solver import solve
from dispatch.planning.jobs import OutdatedError
from dispatch.services.jobs.base import Optimiser, Proposal, countdown
from dispatch.services.matching.booking import open_match, seat_in, with_promise
from dispatch.services.matching.new_offers import open_offers
from dispatch.services.matching.options import Option, legs_around, named_stops
from dispatch.services.matching.shown_legs import stored_legs
from dispatch.services.matching.wishes import copied_wish, set_window, wish_journey
from dispatch.services.store.change import Change
from dispatch.services.store.plan_rows import Plan
from drivers.models import Offer
from riders.models import RideRequest, Service
from routing.graph.geometry import Place
from routing.graph.modes import Modes
from routing.graph.units import MINUTE, SECOND
from routing.models import Area
from routing.models.journey import Journey
from routing.network_files import network_of
from routing.times import tenths

Role, Status = PoolEntry.Role, PoolEntry.Status

# A pool whose run failed, or had to skip a car, is run again for those who are left.
MAX_RUNS = 3


class Batcher(Optimiser):
    def __init__(self, *given: Any) -> None:
        super().__init__(*given)
        self._pool = Pool.objects.get(runs=self.run)
        self._modes = lru_cache(maxsize=1)(lambda network: Modes(network.roads))

    def propose(self) -> Proposal:
        area, left = Area.objects.get(pk=self.run.area_id), countdown(self.run.time_limit_s)
        entries = list(self._pool.entries.filter(status=Status.ENTERED).order_by("pk"))
        network, users = network_of(area), [_user(area, entry) for entry in entries]
        pool = pool_of(network, users, tenths(timezone.now()), named_stops(area)[0])
        outcome = solve(pool, left, self._pool.method, self._pool.objective, self.run.pk)
        changes = []
        for driver, boardings in cars_of(pool, outcome.plan).items():
            riders = [
                [entries[rider].pk, [network.place(node) for node in nodes], *rest]
                for rider, nodes, *rest in boardings
            ]
            names = ", ".join(str(each[0]) for each in riders)
            summary = f"{entries[driver]} drives, with entr{'ies' if riders[1:] else 'y'} {names}."
            changes.append(
                RunChange(summary=summary, data={"driver": entries[driver].pk, "riders": riders})
            )
        alone = int(pool.direct.sum())
        spared = int(pool.direct[pool.pairs["rider"][outcome.plan]].sum())
        return Proposal(
            {"served": 0, "unserved": len(users), "driving_min": round(alone / MINUTE, 1)},
            {
                "served": outcome.served,
                "unserved": len(users) - outcome.served,
                "driving_min": round((alone - spared) / MINUTE, 1),
                "bound": outcome.bound,
            },
            changes,
        )

    def apply(self, change: Change, data: dict[str, Any]) -> None:
        area, network = change.area, change.network
        ids = [data["driver"], *(each[0] for each in data["riders"])]
        entries = PoolEntry.objects.filter(status=Status.ENTERED).in_bulk(ids)
        if gone := set(ids) - set(entries):
            raise OutdatedError(f"Entry {min(gone)} has been withdrawn or planned.")
        trip = _open_offer(change, entries[data["driver"]]).trip
        requests, boardings = {}, []
        for number, places, positions, walks in data["riders"]:
            request = _open_request(entries[number], change)
            on, off = network.facing(
                *(network.stopping_places.nearest(Place(*at))[0] for at in places)
            )
            requests[request.pk] = request
            boardings.append(Boarding(request.pk, (on, off), positions, walks))
        journeys = {pk: wish_journey(request, area, network) for pk, request in requests.items()}
        if not (plan := car_trip(network, change.plan(trip), boardings, journeys, change.now)):
            raise OutdatedError("By now it would break a promise.")
        for each in boardings:
            plan = with_promise(change, plan, each.rider)
        change.insert(trip, plan)
        for each in boardings:
            self._seat(change, requests[each.rider], plan, each.walks)

    def finish(self, change: Change) -> None:
        has_skipped = self.run.changes.filter(status=RunChange.Status.SKIPPED).exists()
        if not has_skipped or self._pool.runs.count() >= MAX_RUNS:
            self._pool.entries.filter(status=Status.ENTERED).update(status=Status.UNMATCHED)
            Pool.objects.filter(pk=self._pool.pk).update(planned_at=change.moment)
            change.log("pool.planned", pool=self._pool.pk)

    def _seat(
        self, change: Change, request: RideRequest, plan: Plan, walks: tuple[int, int]
    ) -> None:
        journey = wish_journey(request, change.area, change.network)
        seat = seat_in(change, request, plan, access_rates(journey).per_tenth * sum(walks))
        legs = legs_around(change.network, journey, plan, walks, names=named_stops(change.area)[1])
        option = Option(Service.MEETING_POINTS, legs, [seat])
        request.service = option.service
        request.legs = (
            stored_legs(change.area, self._modes(change.network), option, request)
            if legs[1:]
            else []
        )
        open_match(change, request, plan, seat)


def _user(area: Area, entry: PoolEntry) -> User:
    try:
        journey = wish_journey(entry, area, network_of(area))
    except Refusal:  # The map has changed since it was entered.
        return User(None, None)
    return User(
        None
        if entry.role == Role.RIDER
        else replace(journey, features=feature_bits(entry.features)),
        None if entry.role == Role.DRIVER else replace(journey, seats=_party(entry)),
    )


def _party(entry: PoolEntry) -> int:
    return entry.seats if entry.role == Role.RIDER else 1


def _open_offer(change: Change, entry: PoolEntry) -> Offer:
    """It may take no longer than the quickest path, so later riders cannot add a detour."""
    journey = wish_journey(entry, change.area, change.network)
    window = limits_of(change.network, journey, CARPOOL, is_driver=True)[:2]
    direct = change.network.longest_drive(journey.origin, journey.destination, *window)
    offer = Offer(
        **{field.attname: getattr(entry, field.attname) for field in Journey._meta.fields},
        driver=entry.user.driver,
        features=entry.features,
        vehicle=entry.vehicle,
        driver_wait_s=0,
    )
    offer.stop_s, offer.max_ride_s = 0, ceil(direct / SECOND)
    open_offers(change, [offer])
    entry.status, entry.offer = Status.DRIVES, offer
    entry.save(update_fields=["status", "offer"])
    return offer


def _open_request(entry: PoolEntry, change: Change) -> RideRequest:
    request = RideRequest(**copied_wish(entry) | {"seats": _party(entry)}, rider=entry.user.rider)
    set_window(request)
    request.save()
    change.log("request.created", request=request)
    entry.status, entry.request = Status.RIDES, request
    entry.save(update_fields=["status", "request"])
    return request
