"""The files of the tutorials: the made-up town's map, and tables of made-up people and trips."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from pathlib import Path
from random import Random

from dispatch.demo import town
from routing.readers.columns.vocabulary import ENDS

Block = tuple[int, int]  # A corner, in blocks east and north of the centre.
Rows = Iterator[Sequence[object]]

_FIRST_NAMES = (
    "Ada",
    "Ben",
    "Cleo",
    "Dev",
    "Eva",
    "Finn",
    "Gita",
    "Hugo",
    "Ines",
    "Jon",
    "Kim",
    "Lena",
    "Max",
)
_SURNAMES = ("Alder", "Birch", "Cedar", "Elm", "Fern")
_ERRANDS = ("General Hospital", "Riverside Clinic", "Market Hall", "Central Library")
_CLIENTS, _STAFF, _PAST_TRIPS, _REQUESTS = 12, 24, 1000, 150
_A_MONDAY = datetime.combine(date(2025, 5, 5), time())
_SCENARIO = """\
service = "taxi"
network = "town.osm"
timezone = "{zone}"
trips = "past-trips.csv"   # Travel times are learned from these first.
requests = "morning.csv"
taxis = "depot.csv"

[rules]
max_wait_s = 600
detour = 0.5
stop_s = 30
punctuality = 0.9          # As in a new area: plans allow for 90% of drives.

[policy]
delays = true              # Drives scatter as much as the past trips did.
ration = false
"""


def write_samples(folder: Path, zone: str, tomorrow: date) -> list[str]:
    """Returns the files' names. But for the dates, they are always the same."""
    tables = {
        "vans.csv": _vans(),
        "riders.csv": _clients(),
        "bookings.csv": _bookings(tomorrow),
        "commuters.csv": _commuters(tomorrow),
        "past-trips.csv": _past_trips(),
        "morning.csv": _morning(),
        "depot.csv": iter([("id", "lat", "lon", "seats"), ("Van", *_degrees((0, 4)), 6)]),
    }
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "town.osm").write_bytes(town.town_xml())
    (folder / "scenario.toml").write_text(_SCENARIO.format(zone=zone))
    for name, rows in tables.items():
        with (folder / name).open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return ["town.osm", *tables, "scenario.toml"]


def _vans() -> Rows:
    yield "Van", "Seats", "Wheelchair places", "Driver"
    yield from (("Van 1", 6, 2, "Maria"), ("Van 2", 6, 1, "Omar"))


def _clients() -> Rows:
    yield "Client ID", "Name", "Home address", "Wheelchair", "Funder", "Note for the driver"
    for number in range(_CLIENTS):
        uses_chair = number % 4 == 0
        needs = ("yes", "Health service", "Ramp at the side door") if uses_chair else ("no", "", "")
        yield f"C{number + 1}", _name(number), _client_home(number), *needs


def _bookings(tomorrow: date) -> Rows:
    """A week of errands. The first rider has none, because the tutorial takes her call."""
    yield "Booking ref", "Client ID", "Date", "Pickup time", "From", "To"
    random = Random(1)
    for day in (tomorrow + timedelta(ahead) for ahead in range(7)):
        for turn, number in enumerate(random.sample(range(1, _CLIENTS), 4)):
            ends = _client_home(number), random.choice(_ERRANDS)
            leaves = datetime.combine(day, time(9)) + timedelta(minutes=40 * turn)
            for way, hours, places in (("out", 0, ends), ("back", 3, ends[::-1])):
                at = f"{leaves + timedelta(hours=hours):%H:%M}"
                yield f"{day:%m%d}-{turn + 1}-{way}", f"C{number + 1}", day, at, *places


def _commuters(tomorrow: date) -> Rows:
    """They live in two suburbs, and are all due at Fable Works."""
    yield "Staff number", "Name", "Email", "Role", "Seats", "From", "To", "Date", "Arrive by"
    random = Random(2)
    for number in range(_STAFF):
        name, role = _name(_CLIENTS + number), ("driver", "rider", "shifter")[number % 3]
        x, y = random.choice(((-10, 6), (-4, -7)))
        home = town.address(x + random.randint(-3, 1), y + random.randint(-1, 1))
        email, seats = f"{name.lower().replace(' ', '.')}@example.org", 1 if role == "rider" else 3
        yield f"S{number + 1}", name, email, role, seats, home, "Fable Works", tomorrow, "08:30"


def _past_trips() -> Rows:
    """Four weeks, in which the town is slower than its map suggests, most of all at rush hour."""
    yield *ENDS, "departed_at", "arrived_at"
    random = Random(3)
    for origin, destination in _journeys(random, _PAST_TRIPS):
        leaves = _A_MONDAY + timedelta(random.randrange(28), random.randrange(6 * 3600, 22 * 3600))
        pace = 1.3 if leaves.weekday() < 5 and leaves.hour in (7, 8, 16, 17) else 1
        seconds = 60 + 32 * pace * town.blocks_between(origin, destination)
        arrives = leaves + timedelta(seconds=round(seconds * random.lognormvariate(0, 0.2)))
        yield *_degrees(origin), *_degrees(destination), leaves, arrives


def _morning() -> Rows:
    yield "id", *ENDS, "depart_after"
    random, opens = Random(4), _A_MONDAY + timedelta(days=29, hours=7)
    for number, (origin, destination) in enumerate(_journeys(random, _REQUESTS), 1):
        leaves = opens + timedelta(seconds=random.randrange(3 * 3600))
        yield number, *_degrees(origin), *_degrees(destination), leaves


def _journeys(random: Random, count: int) -> Iterable[tuple[Block, Block]]:
    """Between the middle of the town and anywhere in it."""
    while count:
        middle = random.randint(-4, 4), random.randint(-2, 4)
        anywhere = random.randint(-13, 13), random.randint(-9, 9)
        if town.blocks_between(middle, anywhere) >= 5:
            count -= 1
            yield (anywhere, middle) if random.random() < 0.6 else (middle, anywhere)


def _name(number: int) -> str:
    return f"{_FIRST_NAMES[number % len(_FIRST_NAMES)]} {_SURNAMES[number % len(_SURNAMES)]}"


def _client_home(number: int) -> str:
    random = Random(number)
    return town.address(random.randint(-13, 13), random.choice((-9, -8, -5, 5, 7, 8)))


def _degrees(block: Block) -> list[float]:
    return [round(each, 6) for each in town.corner(*block)]
