from django.urls import include, path

from dispatch.api.health import healthz
from dispatch.api.metrics import Metrics

urlpatterns = [
    path("healthz", healthz),
    path("metrics", Metrics.as_view()),
    path("api/", include("dispatch.api.urls")),
    path("", include("dispatch.access.urls")),
    path("feeds/", include("dispatch.api.feeds")),
    path("", include("dispatch.phones.urls")),
    path("", include("dispatch.dashboard.urls")),
]
handler500 = "dispatch.api.problems.server_error"
