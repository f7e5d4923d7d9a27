"""Riders who book over HTTP on loopback. They are lean, because they share the machine."""

import asyncio
import json
from collections.abc import Sequence
from time import perf_counter
from typing import NamedTuple

_PATIENCE_S, _KEPT_S, _MAX_CONNECTIONS = 30, 1, 200


class Booking(NamedTuple):
    token: str
    body: dict[str, object]


class Reply(NamedTuple):
    status: int
    ride: str  # Its status.
    seconds: float


def in_turn(port: int, bookings: Sequence[Booking]) -> list[Reply]:
    async def book_all() -> list[Reply]:
        async with _Connections(port) as pool:
            return [await pool.book(each, perf_counter()) for each in bookings]

    return asyncio.run(book_all())


def at_a_rate(port: int, bookings: Sequence[Booking], moments: Sequence[float]) -> list[Reply]:
    """Each is timed from when it was due, so a server that falls behind cannot hide it."""

    async def book_all() -> list[Reply]:
        async with _Connections(port) as pool:
            began, calls = perf_counter(), []
            for booking, moment in zip(bookings, moments, strict=True):
                await asyncio.sleep(began + moment - perf_counter())
                calls.append(asyncio.create_task(pool.book(booking, began + moment)))
            return await asyncio.gather(*calls)

    return asyncio.run(book_all())


class _Connections:
    """Kept open between calls, as a proxy keeps them."""

    def __init__(self, port: int) -> None:
        self._port, self._room = port, asyncio.Semaphore(_MAX_CONNECTIONS)
        self._idle: list[tuple[asyncio.StreamReader, asyncio.StreamWriter, float]] = []

    async def __aenter__(self) -> "_Connections":
        return self

    async def __aexit__(self, *_: object) -> None:
        for _reader, writer, _since in self._idle:
            writer.close()

    async def book(self, booking: Booking, due: float) -> Reply:
        body = json.dumps(booking.body)
        lines = [
            *("POST /api/v1/rides/ HTTP/1.1", "Host: localhost", "Content-Type: application/json"),
            *(f"Authorization: Bearer {booking.token}", f"Content-Length: {len(body)}", "", body),
        ]
        async with self._room, asyncio.timeout(_PATIENCE_S):
            if self._idle and self._idle[-1][2] > perf_counter() - _KEPT_S:
                reader, writer, _ = self._idle.pop()
            else:
                reader, writer = await asyncio.open_connection("127.0.0.1", self._port)
            writer.write("\r\n".join(lines).encode())
            head = await reader.readuntil(b"\r\n\r\n")
            length = int(head.lower().partition(b"content-length:")[2].split()[0])
            document, now = await reader.readexactly(length), perf_counter()
            self._idle.append((reader, writer, now))
        return Reply(int(head.split()[1]), str(json.loads(document)["status"]), now - due)
