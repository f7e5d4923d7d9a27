from collections import Counter
from pathlib import Path

from django.contrib.auth.models import User
from django.db import transaction

from dispatch.engine.plans.refusals import Refusal
from dispatch.services.store.change import changing
from dispatch.services.store.errors import ConflictError, FieldError
from dispatch.services.store.signals import named_lock
from dispatch.services.tables import fleet, offers_and_requests
from dispatch.services.tables.base import CHANGED, NEW, UNCHANGED, Importer, Values
from routing.errors import InputError
from routing.graph.units import Progress, no_progress
from routing.models import Area
from routing.readers.report import Report
from routing.readers.spelling import Spelling
from routing.readers.tables import read_table

KINDS: dict[str, type[Importer]] = {
    "offers": offers_and_requests.Offers,
    "requests": offers_and_requests.Requests,
    "taxis": fleet.Taxis,
    "drivers": fleet.Drivers,
    "riders": fleet.Riders,
}
MAX_ROWS = 200_000


def import_table(
    kind: str,
    path: Path,
    area: Area,
    spelling: Spelling | None = None,
    is_dry: bool = False,
    actor: User | None = None,
    progress: Progress = no_progress,
) -> list[str]:
    """Says what it has done, or raises an InputError with a line for every bad row."""
    table = read_table(path, spelling, report := Report())
    if len(table.rows) > MAX_ROWS:
        raise InputError(f"{table.name} has {len(table.rows):,} rows. The limit is {MAX_ROWS:,}.")
    importer = KINDS[kind](area, table)
    table.require(*importer.required)
    with named_lock(f"tables of {area.pk}", wait=True):
        rows, states = _checked(importer, progress)
        progress("Storing", 0, 0)
        due = [row for row, state in zip(rows, states, strict=True) if state != UNCHANGED]
        # A dry run stores them too, and rolls back, so that it finds whatever the real one would.
        try:
            with transaction.atomic():
                with changing(area.pk, actor) as change:
                    importer.store(change, due)
                    change.log("table.imported", kind=kind, rows=len(due))
                transaction.set_rollback(is_dry)
        except (ConflictError, Refusal) as error:
            raise InputError(f"Nothing was imported from {table.name}. {error}") from None
        progress("Storing", 1, 1)
    counts = Counter(states)
    figures = ", ".join(f"{counts[state]:,} {state}" for state in (NEW, CHANGED, UNCHANGED))
    unread = [name for name in table.header if name and name not in importer.parsers()]
    return [
        f"{kind.capitalize()}: {figures}." + " This was a dry run: nothing is stored." * is_dry,
        *([f"Columns that were not read: {', '.join(unread)}"] if unread else []),
        *report.lines(),
    ]


def _checked(importer: Importer, progress: Progress) -> tuple[list[Values], list[str]]:
    table, rows, lines = importer.table, {}, dict[str, int]()
    parsers = {name: parse for name, parse in importer.parsers().items() if name in table.header}
    faults: list[tuple[int, InputError]] = []
    for at in range(len(table.rows)):
        row, before = {}, len(faults)
        for name, parse in parsers.items():
            try:
                read = table.cell if name in importer.required else table.optional_cell
                if (value := read(at, name, parse)) is not None:
                    row[name] = value
            except InputError as error:
                faults.append((at, error))
        if (
            "id" in row
            and (line := lines.setdefault(row["id"], table.lines[at])) != table.lines[at]
        ):
            faults.append((at, table.fault(at, f"id {row['id']!r} is also on line {line}.")))
        if len(faults) == before:
            rows[at] = row
    importer.load(list(rows.values()))
    states = []
    for count, (at, row) in enumerate(rows.items(), 1):
        try:
            states.append(importer.check(row))
        except (InputError, Refusal, FieldError) as error:
            faults.append((at, table.fault(at, str(error))))
        progress("Checking", count, len(rows))
    if faults:
        faults.sort(key=lambda each: each[0])
        count = len({at for at, _ in faults})
        summary = f"Nothing was imported. Bad rows: {count:,} of {len(table.rows):,}."
        raise InputError("\n".join([summary, *(str(error) for _, error in faults)]))
    return list(rows.values()), states
