from django.urls import include, path

from dispatch.api.health import healthz

urlpatterns = [
    path("healthz", healthz),
    path("api/", include("dispatch.api.urls")),
    path("", include("dispatch.dashboard.urls")),
]
handler500 = "dispatch.api.problems.server_error"
