"""What the pages call the things that the services know by a code."""

from django.utils.translation import gettext_lazy as _

FEATURES = {
    "wheelchair": _("Wheelchair"),
    "child_seat": _("Child seat"),
    "pets": _("Pets"),
    "no_smoking": _("No smoking"),
}
# Of a quote's options, and of their legs.
WAYS = {
    "carpool": _("Carpool"),
    "taxi": _("Taxi"),
    "meeting-points": _("Carpool from a meeting point"),
    "transit": _("Public transport"),
    "transit-carpool": _("Public transport and carpool"),
    "foot": _("Walk"),
    "bicycle": _("Bicycle"),
    "car": _("Your own car"),
    "bus": _("Bus"),
    "tram": _("Tram"),
    "metro": _("Metro"),
    "rail": _("Train"),
    "ferry": _("Ferry"),
    "cable_car": _("Cable car"),
    "funicular": _("Funicular"),
}
RIDE_STATES = {
    "pending": _("Looking for a vehicle"),
    "waiting": _("No vehicle yet"),
    "by_transit": _("Public transport"),
    "proposed": _("Waiting for the driver to accept"),
    "matched": _("Booked"),
    "on_board": _("On board"),
    "completed": _("Completed"),
    "cancelled": _("Cancelled"),
    "no_show": _("Missed"),
    "unmatched": _("Not served"),
    "will_call": _("When you are ready"),
}
TRIP_STATES = {
    "planned": _("Planned"),
    "under_way": _("Under way"),
    "silent": _("Under way"),
    "completed": _("Completed"),
    "withdrawn": _("Cancelled"),
    "expired": _("Not driven"),
    "broken_down": _("Broken down"),
}
WORSE = {
    "arrival": _("You arrive later than we showed you."),
    "walking": _("You walk further than we showed you."),
    "changes": _("You change more often than we showed you."),
}
STOPS = {
    "start": _("Set out"),
    "pickup": _("Pick up"),
    "dropoff": _("Drop off"),
    "break": _("Break"),
    "end": _("Last stop"),
}
TABLES = {
    "stop": STOPS,
    "feature": FEATURES,
    "way": WAYS,
    "ride": RIDE_STATES,
    "trip": TRIP_STATES,
    "worse": WORSE,
}
