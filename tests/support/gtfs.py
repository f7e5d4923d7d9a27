"""Small feeds on the map of `tests/support/city.py`."""

from tests.support.city import SPOTS, place

_WEEK = "monday,tuesday,wednesday,thursday,friday,saturday,sunday"


def write_feed(folder, *trips, zone="UTC", firm="Testbus", **tables):
    """A trip is 'line stop time stop time …'. A table that is None is left out."""
    trips = [each.split() for each in trips]
    calls = [
        f"t{number},{time},{time},{stop},{order}".replace("?", "")
        for number, (_, *rest) in enumerate(trips)
        for order, (stop, time) in enumerate(zip(rest[::2], rest[1::2], strict=True))
    ]
    usual = {
        "agency": ["agency_name,agency_timezone", f"{firm},{zone}"],
        "calendar": [
            f"service_id,{_WEEK},start_date,end_date",
            "s,1,1,1,1,1,1,1,20300101,20301231",
        ],
        "stops": [
            "stop_id,stop_name,stop_lat,stop_lon",
            *(f"{name},Stop {name},{place(name)['lat']},{place(name)['lon']}" for name in SPOTS),
        ],
        "routes": [
            "route_id,route_short_name,route_type",
            *sorted({f"{line},{line},3" for line, *_ in trips}),
        ],
        "trips": [
            "route_id,service_id,trip_id",
            *(f"{line},s,t{number}" for number, (line, *_) in enumerate(trips)),
        ],
        "stop_times": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence", *calls],
    }
    folder.mkdir()
    for name, lines in (usual | tables).items():
        if lines is not None:
            (folder / f"{name}.txt").write_text("\n".join(lines) + "\n")
    return folder
