from collections.abc import Callable
from functools import lru_cache

from django.http import HttpRequest, HttpResponse
from django.urls import resolve

Respond = Callable[[HttpRequest], HttpResponse]


def skip_the_rest(respond: Respond) -> Respond:
    """The middleware after this serves the dashboard. The API has no cookies and no files."""
    route_to = lru_cache(resolve)

    def answer(request: HttpRequest) -> HttpResponse:
        if not request.path_info.startswith("/api/") or request.path_info.endswith("/docs/"):
            return respond(request)
        request.get_host()  # Refuses a host that is not ours.
        route = request.resolver_match = route_to(request.path_info)
        response: HttpResponse = route.func(request, *route.args, **route.kwargs)
        if hasattr(response, "render"):
            response.render()
        response["Content-Length"] = len(response.content)
        return response

    return answer
