"""Riders' and drivers' pages speak the visitor's language. The dashboard and the API do not."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils import translation
from django.utils.cache import patch_vary_headers

Respond = Callable[[HttpRequest], HttpResponse]

TRANSLATED_PATHS = ("/ride/", "/drive/", "/account/", "/accounts/", "/track/")


def language_middleware(respond: Respond) -> Respond:
    """`?lang=de` chooses a language, and a cookie keeps it. Until then the browser's holds."""

    def translated(request: HttpRequest) -> HttpResponse:
        if not request.path_info.startswith(TRANSLATED_PATHS):
            return respond(request)
        chosen = chosen_language(request)
        language = chosen or translation.get_language_from_request(request)
        with translation.override(language, deactivate=True):
            response = respond(request)
        if chosen:
            remember_language(response, chosen)
        response.headers.setdefault("Content-Language", language)
        patch_vary_headers(response, ["Accept-Language", "Cookie"])
        return response

    return translated


def chosen_language(request: HttpRequest) -> str | None:
    asked = request.GET.get("lang")
    return asked if asked in dict(settings.LANGUAGES) else None


def remember_language(response: HttpResponse, language: str) -> None:
    response.set_cookie(
        settings.LANGUAGE_COOKIE_NAME,
        language,
        max_age=365 * 86_400,
        secure=settings.SESSION_COOKIE_SECURE,
        samesite="Lax",
    )
