from collections import Counter, defaultdict
from pathlib import Path

from django.contrib.auth.models import User
from django.db import transaction

from dispatch.engine.plans.refusals import Refusal
from dispatch.services.store.change import changing
from dispatch.services.store.errors import ConflictError, FieldError
from dispatch.services.store.signals import named_lock
from dispatch.services.tables import entries, fleet, offers_and_requests, riders
from dispatch.services.tables.base import CHANGED, NEW, UNCHANGED, Importer, Values
from dispatch.services.tables.preview import Preview
from routing.errors import InputError
from routing.graph.units import Progress, no_progress
from routing.models import Area
from routing.readers.grids.grid import read_grid
from routing.readers.report import Report
from routing.readers.spelling import Spelling
from routing.readers.tables import table_of

KINDS: dict[str, type[Importer]] = {
    each.kind: each
    for each in (
        offers_and_requests.Offers,
        offers_and_requests.Requests,
        entries.Entries,
        fleet.Taxis,
        fleet.Drivers,
        riders.Riders,
    )
}
_LISTED_FAULTS = 1000


def import_table(
    kind: str,
    path: Path,
    area: Area,
    spelling: Spelling | None = None,
    is_dry: bool = False,
    actor: User | None = None,
    progress: Progress = no_progress,
    preview: Preview | None = None,
) -> list[str]:
    """Says what it has done, or raises an InputError with a line for every bad row.

    Either way, `preview` gets as much as could be understood.
    """
    importer, report, preview = KINDS[kind](area.zone), Report(), preview or Preview()
    grid = read_grid(path, layout := importer.layout(), spelling or Spelling(), report)
    preview.show_columns(grid.columns)
    importer.begin(area, table := table_of(grid, layout, report), report)
    with named_lock(f"tables of {area.pk}", wait=True):
        rows, states = _checked(importer, progress, preview)
        progress("Storing", 0, 0)
        due = [row for row, state in zip(rows, states, strict=True) if state != UNCHANGED]
        importer.compare(due)
        # A dry run stores them too, and rolls back, so that it finds whatever the real one would.
        try:
            with transaction.atomic():
                importer.store_unlocked(due, actor)
                with changing(area.pk, actor) as change:
                    importer.store(change, due)
                    change.log("table.imported", kind=kind, rows=len(due))
                transaction.set_rollback(is_dry)
        except (ConflictError, Refusal) as error:
            raise InputError(f"Nothing was imported from {table.name}. {error}") from None
        progress("Storing", 1, 1)
    counts = Counter(states)
    figures = ", ".join(f"{counts[state]:,} {state}" for state in (NEW, CHANGED, UNCHANGED))
    return [
        f"{kind.capitalize()}: {figures}." + " This was a dry run: nothing is stored." * is_dry,
        *report.lines(),
    ]


def _checked(
    importer: Importer, progress: Progress, preview: Preview
) -> tuple[list[Values], list[str]]:
    table, faults = importer.table, defaultdict[int, list[str]](list)
    rows = _parsed(importer, faults)
    importer.load(list(rows.values()))
    states = {}
    for count, (at, row) in enumerate(rows.items(), 1):
        try:
            states[at] = importer.check(row)
        except (InputError, Refusal, FieldError) as error:
            faults[at].append(str(table.fault(at, str(error))))
        progress("Checking", count, len(rows))
    preview.show_rows(importer, rows, states)
    if faults:
        lines = [line for at in sorted(faults) for line in dict.fromkeys(faults[at])]
        summary = f"Nothing was imported. Bad rows: {len(faults):,} of {len(table.rows):,}."
        more = [f"And {len(lines) - _LISTED_FAULTS:,} more."] * (len(lines) > _LISTED_FAULTS)
        raise InputError("\n".join([summary, *lines[:_LISTED_FAULTS], *more]))
    return list(rows.values()), list(states.values())


def _parsed(importer: Importer, faults: defaultdict[int, list[str]]) -> dict[int, Values]:
    """The rows whose every cell can be read. The others go among the faults."""
    table, rows, first_with = importer.table, {}, dict[object, int]()
    parsers = {name: parse for name, parse in importer.parsers().items() if name in table.header}
    needed = importer.layout().needed(table.header)
    for at in range(len(table.rows)):
        row = {}
        for name, parse in parsers.items():
            try:
                read = table.cell if name in needed else table.optional_cell
                if (value := read(at, name, parse)) is not None:
                    row[name] = value
            except InputError as error:
                faults[at].append(str(error))
        if "id" in row and (first := first_with.setdefault(importer.key(row), at)) != at:
            problem = f"id {row['id']!r} is also on line {table.lines[first]}."
            faults[at].append(str(table.fault(at, problem)))
        if at not in faults:
            rows[at] = row
    return rows
