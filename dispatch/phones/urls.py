from django.contrib.auth.decorators import login_required
from django.urls import include, path, re_path

from dispatch import maps
from dispatch.phones import account, installing, pages, pools
from dispatch.phones.drive import reports, starting, trips
from dispatch.phones.ride import booking, changes, places, rides, standing

signed_in = login_required(login_url="account_login")

both = [
    path("account/", account.account, name="account"),
    path("account/data/", account.export, name="export"),
    path("account/erase/", account.erase, name="erase"),
    path("pools/", pools.pools, name="pools"),
    path("pools/<int:pk>/", pools.enter, name="pool"),
    path("entries/<int:pk>/leave/", pools.leave, name="leave-pool"),
    path("search/", signed_in(maps.suggestions), name="search"),
    path(
        "tiles/<int:network>/<int:zoom>/<int:x>/<int:y>.mvt", signed_in(maps.any_tile), name="tile"
    ),
    path("manifest.webmanifest", installing.manifest, name="manifest"),
    re_path(r"^icon-(?P<size>180|192|512)\.png$", installing.icon, name="icon"),
    path("worker.js", installing.service_worker, name="worker"),
    path("offline/", installing.offline, name="offline"),
]
ride = [
    path("", booking.book, name="home"),
    path("options/<int:pk>/", booking.options, name="options"),
    path("rides/", rides.rides, name="rides"),
    path("rides/past/", rides.rides, {"are_past": True}, name="past"),
    path("rides/<int:pk>/", rides.ride, name="ride"),
    path("rides/<int:pk>/answer/", rides.answer, name="answer"),
    path("rides/<int:pk>/cancel/", rides.cancel, name="cancel"),
    path("rides/<int:pk>/change/", changes.change, name="change"),
    path("standing/<int:pk>/", standing.standing, name="standing"),
    path("places/", places.places, name="places"),
]
drive = [
    path("", trips.today, name="home"),
    path("trips/", trips.trips, name="trips"),
    path("trips/past/", trips.trips, {"are_past": True}, name="past"),
    path("trips/<int:pk>/", trips.trip, name="trip"),
    path("trips/<int:pk>/act/", trips.act, name="act"),
    path("trips/<int:pk>/report/", reports.report, name="report"),
    path("position/", reports.position, name="position"),
    path("shift/", starting.shift, name="shift"),
    path("offer/", starting.offer, name="offer"),
    path("weekly/<int:pk>/end/", starting.end_weekly, name="end-weekly"),
]
urlpatterns = [
    path("ride/", include((ride + both, "ride"))),
    path("drive/", include((drive + both, "drive"))),
    re_path(r"^(?:ride|drive)/.*/$", pages.no_such_page),
    re_path(r"^(?:ride|drive)(?:/.*)?$", pages.without_slash),
]
