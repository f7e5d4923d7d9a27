"""HTTP to a URL that came through the web. It cannot reach this network's own addresses."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.client import HTTPConnection, HTTPMessage, HTTPSConnection
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from threading import Timer
from time import monotonic
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings

from routing.errors import InputError

TIMEOUT_S = 25  # Standard Webhooks asks for 15 to 30.
# Their last 32 bits are an IPv4 address.
_CARRYING_IPV4 = [ip_network(each) for each in ("::/96", "::ffff:0:0/96", "64:ff9b::/96")]


def is_public(text: str) -> bool:
    address = ip_address(text)
    if isinstance(address, IPv6Address):
        if any(address in network for network in _CARRYING_IPV4):
            return is_public(str(IPv4Address(int(address) & 0xFFFFFFFF)))
        if address.sixtofour or address.is_site_local or address.is_reserved:
            return False
    return address.is_global and not address.is_multicast


def post(url: str, headers: dict[str, str], body: bytes) -> tuple[int, HTTPMessage]:
    """Returns the answer's status and headers. Redirects are not followed."""
    parts, deadline = urlsplit(url), monotonic() + TIMEOUT_S
    kind = HTTPSConnection if parts.scheme == "https" else HTTPConnection
    connection: Any = kind(parts.hostname or "", parts.port or kind.default_port, timeout=TIMEOUT_S)
    connection._create_connection = _connect
    target = (parts.path or "/") + f"?{parts.query}" * bool(parts.query)
    try:
        connection.connect()
        with _cut_off_at(deadline, connection.sock):
            connection.request("POST", target, body, headers)
            with connection.getresponse() as response:
                return response.status, response.headers
    finally:
        connection.close()


@contextmanager
def _cut_off_at(deadline: float, line: socket.socket) -> Iterator[None]:
    """A socket's own timeout begins again with each byte, so an answer could drip for ever."""

    def cut_off() -> None:
        with suppress(OSError):
            line.shutdown(socket.SHUT_RDWR)

    (timer := Timer(deadline - monotonic(), cut_off)).start()
    try:
        yield
    finally:
        timer.cancel()
        if monotonic() >= deadline:
            raise TimeoutError(f"There was no answer within {TIMEOUT_S} s.")


def _connect(host_and_port: tuple[str, int], timeout: float, _: object) -> socket.socket:
    """To an address that was checked, so that a name cannot resolve differently in between."""
    host, port = host_and_port
    addresses = [
        str(each[4][0]) for each in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
    ]
    if not (settings.JITNEY_PRIVATE_URLS or all(map(is_public, addresses))):
        raise InputError(f"{host} is a private address. JITNEY_PRIVATE_URLS=true allows those.")
    for address in addresses[:-1]:
        with suppress(OSError):
            return socket.create_connection((address, port), timeout)
    return socket.create_connection((addresses[-1], port), timeout)
