"""The usual names of columns."""

import re
import unicodedata

_ENDS = {
    "origin": ("origin", "from", "pickup", "pick_up", "start", "orig", "o"),
    "destination": ("destination", "to", "dropoff", "drop_off", "dest", "d"),
}
_AXES = {"lat": ("lat", "latitude"), "lon": ("lon", "lng", "long", "longitude")}
_NAMES = {
    **_AXES,
    **{
        f"{end}_{axis}": tuple(
            f"{a}_{b}" for word in words for own in spellings for a, b in ((word, own), (own, word))
        )
        for end, words in _ENDS.items()
        for axis, spellings in _AXES.items()
    },
    "id": (
        "request_id",
        "offer_id",
        "taxi_id",
        "vehicle_id",
        "user_id",
        "trip_id",
        "ride_id",
        "ref",
    ),
    "depart_after": (
        "departure",
        "departure_time",
        "depart",
        "earliest_departure",
        "pickup_time",
        "time",
    ),
    "depart_before": ("latest_departure",),
    "arrive_by": ("arrival", "arrival_time", "latest_arrival", "deadline"),
    "seats": ("passengers", "capacity", "party_size", "pax"),
    "name": ("full_name",),
    "phone": ("telephone", "tel", "mobile", "phone_number"),
}
_OTHERS = """from to seconds metres role announced_at needs features sharing services rider driver
drivers vehicle auto_accept max_wait_s detour max_ride_s max_early_s stop_s cost_per_minute
cost_per_km min_saving access access_cost_per_minute max_walk_m walk_kmh cycle_kmh driver_wait_s
transfer_s shift_start shift_end break_start break_end end_lat end_lon"""


def plain(name: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).lower()))


def _letters(name: str) -> str:
    return plain(name).replace("_", "")


_OWN = {_letters(name): name for name in (*_NAMES, *_OTHERS.split())}
_ALIASES = {_letters(alias): name for name, aliases in _NAMES.items() for alias in aliases}


def header_of(cells: list[str]) -> list[str]:
    """An alias counts only if no column has the proper name."""
    names = [_OWN.get(_letters(cell), plain(cell)) for cell in cells]
    aliases = (_ALIASES.get(_letters(name), name) for name in names)
    return [name if alias in names else alias for name, alias in zip(names, aliases, strict=True)]


def known_count(cells: list[str]) -> int:
    return len(set(header_of(cells)) & set(_OWN.values()))
