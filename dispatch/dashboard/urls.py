from django.contrib import admin
from django.urls import path

from dispatch.dashboard.pages import (
    booking,
    figures,
    fleet,
    live,
    places,
    ride,
    runs,
    speeds,
    timeline,
    uploads,
)

urlpatterns = [
    path("", live.live, name="live"),
    path("live/state/", live.state, name="state"),
    path("live/demand/", live.demand, name="demand"),
    path("live/attention/", live.attention, name="attention"),
    path("live/trips/<int:pk>/", live.trip, name="live-trip"),
    path("areas/<int:pk>/", places.choose_area, name="area"),
    path("places/", places.places, name="places"),
    path("tiles/<int:network>/<int:zoom>/<int:x>/<int:y>.mvt", places.tile, name="tile"),
    path("book/", booking.book, name="book"),
    path("book/<int:pk>/", booking.quote, name="quote"),
    path("book/riders/", booking.riders, name="known-riders"),
    path("rides/<int:pk>/", ride.ride, name="ride"),
    path("timeline/", timeline.timeline, name="timeline"),
    path("figures/", figures.figures, name="figures"),
    path("travel-times/", speeds.travel_times, name="travel-times"),
    path("travel-times/roads/", speeds.roads, name="road-speeds"),
    path("closures/new/", fleet.closure, name="closure"),
    path("shifts/new/", fleet.shift, name="shift"),
    path("runs/new/", runs.start_run, name="start-run"),
    path("runs/<int:pk>/", runs.run, name="run"),
    path("uploads/new/", uploads.new_upload, name="new-upload"),
    path("uploads/<int:pk>/", uploads.upload, name="upload"),
    path("", admin.site.urls),
]
