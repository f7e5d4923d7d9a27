"""What the API refuses before it looks at a call."""

import re
from time import time
from typing import IO, Any

from django.conf import settings
from django.core.cache import caches
from rest_framework import parsers
from rest_framework.exceptions import ParseError
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

MAX_DEPTH = 20
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


class JSONParser(parsers.JSONParser):
    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        try:
            level: list[Any] = [data := super().parse(stream, media_type, parser_context)]
        except RecursionError:
            raise ParseError(f"The body is nested over {MAX_DEPTH} deep.") from None
        for _ in range(MAX_DEPTH + 1):
            if any(_UNSTORABLE.search(each) for each in level if isinstance(each, str)):
                raise ParseError("A text has a NUL character, or half of a surrogate pair.")
            if not (level := [part for each in level for part in _parts(each)]):
                return data
        raise ParseError(f"The body is nested over {MAX_DEPTH} deep.")


class AccountThrottle(BaseThrottle):
    """Counted in each web process, so that it needs neither the broker nor the database."""

    def allow_request(self, request: Request, view: Any) -> bool:
        if not request.user.is_authenticated:
            return True
        key, counts = f"{request.user.pk}-{time() // 60:.0f}", caches["process"]
        counts.set(key, calls := counts.get(key, 0) + 1, 60)
        return bool(calls <= settings.JITNEY_CALLS_A_MINUTE)

    def wait(self) -> float:
        return 60 - time() % 60


def _parts(value: Any) -> list[Any]:
    if isinstance(value, dict):
        return [*value, *value.values()]
    return value if isinstance(value, list) else []
