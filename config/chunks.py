"""A body that is sent in chunks. It has no stated length, so Django would read it as empty."""

import io
import sys
from collections.abc import Iterable
from typing import IO, Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings

from dispatch.api.problems import plain_problem


def reading_chunks(application: WSGIApplication) -> WSGIApplication:
    def answer(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        if "HTTP_TRANSFER_ENCODING" not in environ or environ.get("CONTENT_LENGTH"):
            return application(environ, start)
        if not environ.get("wsgi.input_terminated"):  # The server has not decoded the chunks.
            return _refuse(start, 411, "length_required", "Send the body with a Content-Length.")
        try:
            _state_length(environ)
        except OSError:
            return _refuse(start, 400, "parse_error", "The body's chunks are broken or cut short.")
        return application(environ, start)

    return answer


def _state_length(environ: WSGIEnvironment) -> None:
    """A body past the limit is called huge. Django refuses it, or streams it if it is an upload."""
    stream, limit = environ["wsgi.input"], settings.DATA_UPLOAD_MAX_MEMORY_SIZE
    first = stream.read(limit + 1)
    environ["CONTENT_LENGTH"] = str(len(first) if len(first) <= limit else sys.maxsize)
    environ["wsgi.input"] = io.BufferedReader(_Joined(io.BytesIO(first), stream))


class _Joined(io.RawIOBase):
    def __init__(self, first: IO[bytes], rest: IO[bytes]) -> None:
        self._first, self._rest = first, rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._first.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def _refuse(start: StartResponse, status: int, code: str, detail: str) -> Iterable[bytes]:
    response = plain_problem(status, code, detail)
    start(f"{status} {response.reason_phrase}", [*response.items()])
    return [response.content]
