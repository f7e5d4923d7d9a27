"""Riders who book over HTTP on loopback. They are lean, because they share the machine."""

import asyncio
import json
from collections.abc import Sequence
from time import perf_counter
from typing import NamedTuple

_PATIENCE_S, _MAX_CONNECTIONS = 30, 200


class Booking(NamedTuple):
    token: str
    body: dict[str, object]


class Reply(NamedTuple):
    status: int
    ride: str  # Its status.
    seconds: float


def in_turn(port: int, bookings: Sequence[Booking]) -> list[Reply]:
    async def book_all() -> list[Reply]:
        return [await _book(port, each, perf_counter()) for each in bookings]

    return asyncio.run(book_all())


def at_a_rate(port: int, bookings: Sequence[Booking], moments: Sequence[float]) -> list[Reply]:
    """Each is timed from when it was due, so a server that falls behind cannot hide it."""

    async def book_all() -> list[Reply]:
        began, calls, room = perf_counter(), [], asyncio.Semaphore(_MAX_CONNECTIONS)

        async def book(booking: Booking, due: float) -> Reply:
            async with room:
                return await _book(port, booking, due)

        for booking, moment in zip(bookings, moments, strict=True):
            await asyncio.sleep(began + moment - perf_counter())
            calls.append(asyncio.create_task(book(booking, began + moment)))
        return await asyncio.gather(*calls)

    return asyncio.run(book_all())


async def _book(port: int, booking: Booking, due: float) -> Reply:
    body = json.dumps(booking.body)
    lines = [
        *("POST /api/v1/rides/ HTTP/1.1", "Host: localhost", "Connection: close"),
        *(f"Authorization: Bearer {booking.token}", "Content-Type: application/json"),
        *(f"Content-Length: {len(body)}", "", body),
    ]
    async with asyncio.timeout(_PATIENCE_S):
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        writer.write("\r\n".join(lines).encode())
        head = await reader.readuntil(b"\r\n\r\n")
        length = int(head.lower().partition(b"content-length:")[2].split()[0])
        document, seconds = await reader.readexactly(length), perf_counter() - due
    writer.close()
    return Reply(int(head.split()[1]), str(json.loads(document)["status"]), seconds)
