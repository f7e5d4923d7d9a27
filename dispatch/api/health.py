import secrets

from django.db import Error
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from dispatch.api.problems import plain_problem
from dispatch.services.store.queueing import send
from dispatch.services.store.signals import listening

_PATIENCE_S = 2


@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    """A task goes through the broker to a worker, which answers through the database."""
    channel = f"jitney_ping_{secrets.token_hex(8)}"
    try:
        with listening(channel) as wait:
            if not send("ping", "matching", channel):
                return plain_problem(503, "broker_down", "The broker does not answer.")
            if not wait(_PATIENCE_S):
                return plain_problem(503, "no_worker", "No worker answers.")
    except Error:
        return plain_problem(503, "database_down", "The database does not answer.")
    return JsonResponse({"status": "ok"})
