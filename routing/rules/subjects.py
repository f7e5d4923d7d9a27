"""The rules, by subject. An area has them all, and a journey may set some for itself."""

from django.contrib.postgres.fields import ArrayField
from django.core.validators import RegexValidator, URLValidator
from django.db import models

from routing.graph.roads import CYCLE_KMH, WALK_KMH
from routing.rules.guards import Guards
from routing.rules.rule import Bounds, real, real_or_off, rules_of, whole, whole_or_off

_WAIT = Bounds(0, 86_400, in_scenarios=(0, 1e7))
_STOP = Bounds(0, 3600)
_COST = Bounds(0, 1_000_000)  # Beyond it, a cost might not fit 64 bits.
_SHARE = Bounds(0, 1)
_OWN_WAY = Bounds(0, 50_000, in_scenarios=(0, 1e7))
_OWN_SPEED = Bounds(1, 50, in_scenarios=(0.1, 100))
_MONEY = Bounds()


def every_service() -> list[str]:
    return ["carpool", "taxi", "meeting-points", "transit"]


class Offering(models.Model):
    """What may be booked. It binds new bookings only."""

    services = ArrayField(models.CharField(max_length=20), default=every_service)
    hours = models.JSONField(
        default=dict, blank=True, help_text="Of pickups, by weekday. Empty for all hours."
    )
    holidays = models.JSONField(
        default=dict, blank=True, help_text="The days without service, and their names."
    )
    min_notice_s = whole(
        "least notice (s)", 0, Bounds(0, 30 * 86_400), "From a booking to its pickup."
    )
    bookings_close_at = models.TimeField(
        null=True,
        blank=True,
        help_text="On the day before a ride. Each whole day of notice makes it a day earlier.",
    )
    max_days_ahead = whole_or_off(
        "furthest booking (days)", None, Bounds(0, 365), "With 1, rides can be booked for tomorrow."
    )
    is_published = models.BooleanField(
        "publish for journey planners",
        default=False,
        help_text="As GTFS-Flex and GOFS. Anyone can then read the zones, hours and notice.",
    )
    website = models.CharField(
        max_length=200,
        blank=True,
        validators=[URLValidator(["http", "https"])],
        help_text="Where riders learn how to book.",
    )

    class Meta:
        abstract = True


class Promises(models.Model):
    max_wait_s = whole(
        "longest wait (s)", 600, _WAIT, "From the earliest departure to a taxi's pickup."
    )
    detour = real(
        "detour",
        0.5,
        Bounds(0, 10, in_scenarios=(0, 1000)),
        "0.5 allows half as long again as the direct drive.",
    )
    max_ride_s = whole_or_off(
        "longest time aboard (s)", None, _WAIT, "However long the direct drive is."
    )
    stop_s = whole(
        "time at a stop (s)",
        30,
        _STOP._replace(in_scenarios=(0, 86_400)),
        "To get in, and to get out.",
    )
    max_early_s = whole(
        "earliest arrival (s)",
        3600,
        _WAIT,
        "How early a carpool may bring a rider who gives only an arrival time.",
    )
    max_snap_m = whole(
        "furthest from a road (m)",
        1000,
        Bounds(in_scenarios=(0, 1e8)),
        "A place that is further off is refused.",
    )
    punctuality = real_or_off(
        "punctuality",
        0.9,
        Bounds(0.5, 0.99),
        "The share of drives that should take no longer than a plan allows for. "
        "A higher one serves fewer riders. Empty plans on expected times.",
    )
    max_transit_wait_s = whole_or_off(
        "longest wait for public transport (s)",
        5400,
        _WAIT,
        "Before, during or after the journey. Beyond it, the rider's next service is tried.",
    )
    promise_window_s = whole_or_off(
        "promised window (s)",
        None,
        _WAIT,
        "If set, later riders move a rider's times by at most this much.",
    )
    negotiation_s = whole(
        "furthest offer (s)",
        3600,
        Bounds(0, 4 * 3600),
        "How far from a time that cannot be served another may be offered.",
    )

    class Meta:
        abstract = True


class Tariff(models.Model):
    class FareKind(models.TextChoices):
        FLAT = "flat"
        ZONE = "zone", "By zone"
        DISTANCE = "distance", "By distance"

    fare_kind = models.CharField(
        "fares",
        max_length=10,
        choices=FareKind,
        default=FareKind.DISTANCE,
        help_text="Each passenger pays a flat or a zone fare. One by distance is for the party.",
    )
    currency = models.CharField(
        max_length=3, default="USD", validators=[RegexValidator("^[A-Z]{3}$")]
    )
    fare_base = whole("base fare", 250, _MONEY, "In minor units, such as cents.")
    fare_per_km = whole("fare per km", 120, _MONEY, "Of the direct drive.")
    fare_per_minute = whole("fare per minute", 25, _MONEY, "Of the direct drive.")
    pooling_discount = real(
        "pooling discount",
        0.25,
        _SHARE,
        "The share of the fare that a rider saves by being willing to share.",
    )
    concession_discount = real(
        "concession discount", 0.5, _SHARE, "The share that a rider with a concession saves."
    )
    attendants_ride_free = models.BooleanField(default=True)

    class Meta:
        abstract = True


class Taxis(models.Model):
    class Objective(models.TextChoices):
        LEAST_DETOUR = "least-detour"
        EARLIEST_PICKUP = "earliest-pickup"
        GREATEST_MARGIN = "greatest-margin"
        EARLIEST_FINISH = "earliest-finish"

    taxi_objective = models.CharField(
        max_length=20, choices=Objective, default=Objective.LEAST_DETOUR
    )
    sharing = models.BooleanField(default=True, help_text="Whether other riders may join a ride.")
    silent_after_s = whole_or_off(
        "silent after (s)",
        300,
        Bounds(1),
        "A taxi that is not heard from for this long gets no rides. Empty turns it off.",
    )
    open_shift_s = whole_or_off(
        "furthest booking on a shift with no end (s)",
        43_200,
        Bounds(3600, 400 * 86_400),
        "A later ride waits until it is this near. Empty sets no limit.",
    )
    taxi_walk_m = whole(
        "longest walk to a taxi (m)",
        0,
        _OWN_WAY,
        "For riders who say how far they can walk. With 0, taxis come to the door.",
    )
    min_walk_saving_s = whole(
        "driving that a walk must save (s)", 60, _WAIT, "Otherwise the taxi comes to the door."
    )

    class Meta:
        abstract = True


class Carpools(models.Model):
    must_save_driving = models.BooleanField(
        default=False,
        help_text="Refuse a carpool match that adds more driving than the ride is long.",
    )
    proposal_s = whole(
        "time to accept a rider (s)",
        300,
        _WAIT._replace(low=1),
        "For a driver who does not accept riders automatically.",
    )
    driver_wait_s = whole(
        "driver's longest wait (s)", 300, _STOP, "For a rider who comes by public transport."
    )
    transfer_s = whole(
        "time to change to or from a car (s)", 60, _STOP, "Between a car and public transport."
    )

    class Meta:
        abstract = True


class CarpoolPrices(models.Model):
    cost_per_minute = real("cost per minute", 3, _COST, "Of driving one's own car, in minor units.")
    cost_per_km = real("cost per km", 20, _COST, "Of driving one's own car, in minor units.")
    access_cost_per_minute = real(
        "cost per minute on foot or by bicycle", 0, _COST, "Of getting to a meeting point."
    )
    min_saving = real("least saving", 0, _SHARE, "As a share of the cost alone.")
    cost_share = real_or_off(
        "fixed share",
        None,
        _SHARE,
        "Of the ride's cost, that riders pay. If empty, both split what they save.",
    )
    max_cost_share = real(
        "share without a saving",
        0.5,
        _SHARE,
        "What a rider from door to door pays if no price lets both gain.",
    )

    class Meta:
        abstract = True


class MeetingPoints(models.Model):
    class MeetingMethod(models.TextChoices):
        EXACT = "exact"
        BSA = "bsa", "BSA"
        SPOA = "spoa", "SPOA"
        DOOR_TO_DOOR = "door-to-door"

    class MeetingObjective(models.TextChoices):
        SAVING = "saving", "Greatest saving"
        GLOBAL = "global", "Least total cost"

    meeting_method = models.CharField(
        max_length=20, choices=MeetingMethod, default=MeetingMethod.EXACT
    )
    meeting_objective = models.CharField(
        max_length=20, choices=MeetingObjective, default=MeetingObjective.SAVING
    )
    max_walk_m = whole("longest walk (m)", 1000, _OWN_WAY, "At each end of a journey.")
    max_access_m = whole(
        "furthest by own bicycle or car (m)", 3000, _OWN_WAY, "At each end of a journey."
    )
    walk_kmh = real("walking speed (km/h)", WALK_KMH, _OWN_SPEED, "To and from a ride.")
    cycle_kmh = real("cycling speed (km/h)", CYCLE_KMH, _OWN_SPEED, "To and from a ride.")

    class Meta:
        abstract = True


class Jobs(models.Model):
    imminent_s = whole(
        "imminent pickup (s)",
        60,
        _WAIT,
        "Re-optimising leaves a pickup alone once it is this near.",
    )
    min_gain_s = whole(
        "least gain (s)",
        30,
        _WAIT,
        "The driving that it must save to give a rider another vehicle.",
    )
    rations_rides = models.BooleanField(
        default=False,
        help_text="While taxis are short, the rides that would tie one up longest wait.",
    )

    class Meta:
        abstract = True


SUBJECTS = {
    "Promises": rules_of(Promises),
    "Tariff": rules_of(Tariff),
    "Taxis": rules_of(Taxis),
    "Carpools": rules_of(Carpools),
    "Carpool prices": rules_of(CarpoolPrices),
    "Meeting points": rules_of(MeetingPoints),
    "Jobs": rules_of(Jobs),
    "Guards": rules_of(Guards),
}
RULES = {name: rule for rules in SUBJECTS.values() for name, rule in rules.items()}
