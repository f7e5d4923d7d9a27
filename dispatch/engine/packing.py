"""A trip and its bucket entries as bytes, for one row of the database.

A header, then the stops, then the entries, all little-endian and without padding.
"""

import struct

import numpy as np
from numpy.lib.recfunctions import repack_fields

from dispatch.engine.buckets import ENTRY
from dispatch.engine.costs import Terms
from dispatch.engine.trip import STOP, Trip
from routing.graph.kernel import Records
from routing.graph.units import Rates

FORMAT_VERSION = 1

# Format version, mode, seats, features, least stop time, patience, number of stops, and terms.
_HEADER = struct.Struct("<HHHHIIIqqq")
_PACKED_STOP = repack_fields(STOP)


def pack(trip: Trip, entries: Records) -> bytes:
    vehicle = trip.mode, trip.seats, trip.features, trip.stop_time, trip.patience
    terms = *trip.terms.rates, trip.terms.least_gain
    header = _HEADER.pack(FORMAT_VERSION, *vehicle, len(trip.stops), *terms)
    return header + trip.stops.astype(_PACKED_STOP).tobytes() + entries.tobytes()


def unpack(trip_id: int, data: bytes) -> tuple[Trip, Records]:
    version, mode, seats, features, stop_time, patience, count, *rates, gain = _HEADER.unpack_from(
        data
    )
    if version != FORMAT_VERSION:
        raise ValueError(f"The buckets of trip {trip_id} have the unknown format {version}.")
    stops = np.frombuffer(data, _PACKED_STOP, count, _HEADER.size)
    entries = np.frombuffer(data, ENTRY, offset=_HEADER.size + stops.nbytes)
    rules = stop_time, patience, Terms(Rates(*rates), gain)
    return Trip(trip_id, mode, seats, features, stops.astype(STOP), *rules), entries.copy()
