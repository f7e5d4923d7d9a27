"""A trip and its bucket entries as bytes, for one row of the database.

A header, then the stops, then the entries, all little-endian and without padding.
"""

import struct
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.recfunctions import repack_fields

from dispatch.engine.index.buckets import ENTRY
from dispatch.engine.plans.costs import Terms
from dispatch.engine.plans.trip import STOP, Trip
from routing.graph.csr import offsets
from routing.graph.kernel import Ints, Records, copied
from routing.graph.units import Rates

FORMAT_VERSION = 2

# Format version, mode, seats, features, least stop time, patience, layouts, stop count and terms.
_HEADER = struct.Struct("<HHHHIIqIqqq")
_PACKED_STOP = repack_fields(STOP)


class Unpacked(NamedTuple):
    """Many trips, with their stops and entries laid end to end."""

    vehicles: Ints  # By trip: its id, seats, features, stop time, patience and layouts.
    terms: Ints  # By trip: its two rates, and its least gain.
    first_stop: Ints
    stops: Records
    first_entry: Ints
    entries: Records


def pack(trip: Trip, entries: Records) -> bytes:
    vehicle = trip.mode, trip.seats, trip.features, trip.stop_time, trip.patience, trip.layouts
    terms = *trip.terms.rates, trip.terms.least_gain
    header = _HEADER.pack(FORMAT_VERSION, *vehicle, len(trip.stops), *terms)
    return header + trip.stops.astype(_PACKED_STOP).tobytes() + entries.tobytes()


def mode_of(data: bytes) -> int:
    return int.from_bytes(data[2:4], "little")


def unpack(trip_id: int, data: bytes) -> tuple[Trip, Records]:
    mode, seats, features, stop_time, patience, layouts, count, *rates, gain = _header(
        trip_id, data
    )
    stops = np.frombuffer(data, _PACKED_STOP, count, _HEADER.size)
    entries = np.frombuffer(data, ENTRY, offset=_HEADER.size + stops.nbytes)
    rules = stop_time, patience, Terms(Rates(*rates), gain), layouts
    return Trip(trip_id, mode, seats, features, stops.astype(STOP), *rules), copied(entries)


def unpack_all(rows: Sequence[tuple[int, bytes]]) -> Unpacked:
    headers = np.array([(trip, *_header(trip, data)) for trip, data in rows], np.int64)
    counts, sizes = headers[:, 7], np.array([len(data) for _, data in rows])
    middles = _HEADER.size + counts * _PACKED_STOP.itemsize
    parts = list(zip((memoryview(data) for _, data in rows), middles.tolist(), strict=True))
    stops = b"".join(data[_HEADER.size : middle] for data, middle in parts)
    entries = b"".join(data[middle:] for data, middle in parts)
    return Unpacked(
        np.ascontiguousarray(headers[:, [0, 2, 3, 4, 5, 6]]),
        headers[:, 8:].copy(),
        offsets(counts),
        np.frombuffer(stops, _PACKED_STOP).astype(STOP),
        offsets((sizes - middles) // ENTRY.itemsize),
        np.frombuffer(entries, ENTRY),
    )


def _header(trip_id: int, data: bytes) -> tuple[int, ...]:
    """Without the format version."""
    header = _HEADER.unpack_from(data)
    if header[0] != FORMAT_VERSION:
        raise ValueError(f"The buckets of trip {trip_id} have the unknown format {header[0]}.")
    return header[1:]
