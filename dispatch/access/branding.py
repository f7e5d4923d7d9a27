"""The operator's name, colour, logo and phone number, for every page."""

import mimetypes
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.functional import SimpleLazyObject
from django.views.decorators.csrf import csrf_exempt

from dispatch.models import Operator
from dispatch.services.people.operator import the_operator


def operator(request: HttpRequest) -> dict[str, Any]:
    return {"operator": SimpleLazyObject(the_operator)}


def logo(request: HttpRequest, name: str) -> HttpResponse:
    if not (
        image := Operator.objects.filter(logo_name=name).values_list("logo", flat=True).first()
    ):
        return no_such_page(request)
    headers = {
        "Cache-Control": "public, max-age=31536000, immutable",
        # An SVG file may hold a script.
        "Content-Security-Policy": "sandbox; default-src 'none'; style-src 'unsafe-inline'",
    }
    kind = mimetypes.guess_type(name)[0] or "image/webp"
    return HttpResponse(bytes(image), kind, headers=headers)


@csrf_exempt
def no_such_page(request: HttpRequest) -> HttpResponse:
    return render(request, "access/no_such_page.html", status=404)
