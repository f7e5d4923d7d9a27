from django.urls import reverse

from routing.models import Area


def feed_paths(area: Area) -> dict[str, str]:
    """Where an area's feeds are served. Empty unless it publishes them."""
    if not area.is_published:
        return {}
    return {
        "gtfs_flex": reverse("flex", args=[area.pk]),
        "gofs": reverse("gofs", args=[area.pk, "gofs"]),
    }
