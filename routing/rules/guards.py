"""The rules that keep one account from spoiling the service. Each is off when it is empty."""

from django.db import models

from routing.rules.rule import Bounds, real_or_off, whole_or_off

_DAY = Bounds(0, 86_400)
_OWN = "That a rider or driver may ask for."


class Guards(models.Model):
    refuses_clashes = models.BooleanField(
        "refuse double bookings",
        default=True,
        help_text="Nobody may hold two journeys that they cannot both make.",
    )
    max_open_bookings = whole_or_off(
        "most open bookings",
        50,
        Bounds(1, 100_000),
        "Rides and offers of one account. The days of a standing ride do not count.",
    )
    max_own_stop_s = whole_or_off("longest time at a stop (s)", 600, _DAY, _OWN)
    max_own_wait_s = whole_or_off("longest own wait (s)", 14_400, _DAY, _OWN)
    max_own_detour = real_or_off("greatest own detour", 5, Bounds(0, 10), _OWN)
    max_own_cost_factor = real_or_off(
        "greatest own costs",
        3,
        Bounds(1, 1000),
        "A rider's or driver's costs per km and minute may be so many times the area's.",
    )
    max_own_way_factor = real_or_off(
        "greatest own way",
        3,
        Bounds(1, 1000),
        "A rider may ask to walk, cycle or drive so many times as far and as fast as is usual.",
    )
    no_show_wait_s = whole_or_off(
        "wait before a no-show (s)",
        300,
        Bounds(0, 3600),
        "At the pickup, and from the start of the rider's window at the earliest.",
    )
    max_wrong_codes = whole_or_off(
        "most wrong boarding codes", 5, Bounds(1, 1000), "Then only staff can board the rider."
    )
    duty_lead_s = whole_or_off(
        "earliest report (s)",
        1800,
        _DAY,
        "How long before a shift or a pickup its driver may move the taxi or report.",
    )
    phone_lead_s = whole_or_off(
        "phones shown before a pickup (s)",
        3600,
        _DAY,
        "From then until the drop-off, rider and driver see each other's number.",
    )

    class Meta:
        abstract = True
