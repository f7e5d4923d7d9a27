"""HTTP to a URL that came through the web. It cannot reach this network's own addresses."""

import socket
from contextlib import suppress
from http.client import HTTPConnection, HTTPSConnection
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings

from routing.errors import InputError

_TIMEOUT_S = 10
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


def post(url: str, headers: dict[str, str], body: bytes) -> int:
    """Returns the status. Redirects are not followed."""
    parts = urlsplit(url)
    kind = HTTPSConnection if parts.scheme == "https" else HTTPConnection
    connection: Any = kind(
        parts.hostname or "", parts.port or kind.default_port, timeout=_TIMEOUT_S
    )
    connection._create_connection = _connect
    try:
        connection.request(
            "POST", (parts.path or "/") + f"?{parts.query}" * bool(parts.query), body, headers
        )
        return int(connection.getresponse().status)
    finally:
        connection.close()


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
