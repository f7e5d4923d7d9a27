from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerView
from rest_framework.routers import SimpleRouter
from rest_framework.viewsets import ViewSetMixin

from dispatch.api.account import Me, PersonalData, Token
from dispatch.api.alerts import Alerts
from dispatch.api.areas import Areas
from dispatch.api.days import DayPlan, RideLock
from dispatch.api.events import Events
from dispatch.api.matches import Matches
from dispatch.api.meeting_points import MeetingPoints
from dispatch.api.offers import Offers
from dispatch.api.osmand import OsmAnd
from dispatch.api.places import OwnPlaces, Places
from dispatch.api.pools import PoolEntries, Pools
from dispatch.api.positions import Positions
from dispatch.api.problems import no_such_route
from dispatch.api.quotes import Quotes
from dispatch.api.riders import Riders
from dispatch.api.rides import Rides
from dispatch.api.roster import Duties, Withdrawals
from dispatch.api.runs import Runs, Schedules
from dispatch.api.shifts import Shifts
from dispatch.api.sign_in import SignInCodes, SignInTokens
from dispatch.api.standing import StandingRides
from dispatch.api.taxis import Taxis
from dispatch.api.traffic import Traffic

router = SimpleRouter()
_RESOURCES: dict[str, type[ViewSetMixin]] = {
    "areas": Areas,
    "rides": Rides,
    "standing-rides": StandingRides,
    "riders": Riders,
    "quotes": Quotes,
    "offers": Offers,
    "matches": Matches,
    "shifts": Shifts,
    "taxis": Taxis,
    "duties": Duties,
    "withdrawals": Withdrawals,
    "positions": Positions,
    "traffic": Traffic,
    "alerts": Alerts,
    "meeting-points": MeetingPoints,
    "own-places": OwnPlaces,
    "pools": Pools,
    "pool-entries": PoolEntries,
    "runs": Runs,
    "schedules": Schedules,
}
for name, resource in _RESOURCES.items():
    router.register(name, resource, name)

version_1 = [
    path("sign-in/codes/", SignInCodes.as_view()),
    path("sign-in/tokens/", SignInTokens.as_view()),
    path("me/", Me.as_view()),
    path("me/token/", Token.as_view()),
    path("me/data/", PersonalData.as_view()),
    path("events/", Events.as_view()),
    path("places/", Places.as_view()),
    path("day/", DayPlan.as_view()),
    re_path(r"^rides/(?P<id>\d{1,18})/lock/$", RideLock.as_view()),
    path("osmand/", OsmAnd.as_view()),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("docs/", SpectacularSwaggerView.as_view(url_name="schema")),
    *router.urls,
]
urlpatterns = [path("v1/", include(version_1)), re_path("", no_such_route)]
