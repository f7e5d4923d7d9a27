"""What lets a phone install the pages, and keep them while it has no signal."""

import struct
import zlib
from functools import lru_cache

import numpy as np
import shapely
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control

from dispatch.phones.pages import app_of
from dispatch.phones.templatetags.phones import ink_on
from dispatch.services.people.operator import the_operator

# In a unit square, and within the circle that a phone may cut an icon to.
_MARKS = {
    "drive": shapely.Polygon([(0.5, 0.24), (0.7, 0.72), (0.5, 0.61), (0.3, 0.72)]),
    "ride": shapely.union(
        shapely.Point(0.5, 0.43).buffer(0.18), shapely.Point(0.5, 0.77)
    ).convex_hull.difference(shapely.Point(0.5, 0.43).buffer(0.07)),
}
_SIZES = (192, 512)


def manifest(request: HttpRequest) -> HttpResponse:
    app, operator = app_of(request), the_operator()
    name = operator.name if app == "ride" else _("%s driver") % operator.name
    icons = [
        {
            "src": reverse(f"{app}:icon", args=[size]),
            "sizes": f"{size}x{size}",
            "type": "image/png",
            "purpose": "any maskable",
        }
        for size in _SIZES
    ]
    described = {
        "id": f"/{app}/",
        "start_url": f"/{app}/",
        "scope": "/",  # So that signing in stays within the app.
        "name": name,
        "short_name": name,
        "lang": get_language(),
        "display": "standalone",
        "theme_color": operator.colour,
        "background_color": operator.colour,
        "icons": icons,
    }
    return JsonResponse(described, content_type="application/manifest+json")


@cache_control(max_age=86_400)
def icon(request: HttpRequest, size: str) -> HttpResponse:
    return HttpResponse(_icon(app_of(request), the_operator().colour, int(size)), "image/png")


@cache_control(no_cache=True)
def service_worker(request: HttpRequest) -> HttpResponse:
    """A worker governs only the pages below its own address, so it cannot be a static file."""
    return HttpResponse('importScripts("/static/phones/worker.js");\n', "text/javascript")


def offline(request: HttpRequest) -> HttpResponse:
    return render(request, "phones/offline.html", {"app": app_of(request)})


@lru_cache(maxsize=8)
def _icon(app: str, colour: str, size: int) -> bytes:
    """A PNG file, because iPhones take no SVG."""
    steps = (np.arange(2 * size) + 0.5) / (2 * size)
    is_marked = shapely.contains_xy(_MARKS[app], *np.meshgrid(steps, steps))
    share = is_marked.reshape(size, 2, size, 2).mean(axis=(1, 3))[..., None]
    ground, ink = np.array(list(bytes.fromhex(colour[1:]))), 255 * (ink_on(colour) == "#fff")
    rows = (ground + share * (ink - ground)).astype(np.uint8).reshape(size, -1)
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", size, size, 8, 2, 0, 0, 0),
        b"IDAT": zlib.compress(np.pad(rows, ((0, 0), (1, 0))).tobytes()),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks.items()
    )
