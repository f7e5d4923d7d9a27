from django.contrib import admin
from django.urls import include, path

from dispatch.api.health import healthz

urlpatterns = [
    path("healthz", healthz),
    path("api/", include("dispatch.api.urls")),
    path("", admin.site.urls),
]
handler500 = "dispatch.api.problems.server_error"
