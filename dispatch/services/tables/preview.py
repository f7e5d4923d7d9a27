"""How a table was understood, for staff to look at before they confirm it."""

from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from typing import Any

from dispatch.services.tables.base import Importer, Values
from routing.readers.columns.meanings import Column

_ROWS, _SAMPLES, _LETTERS = 10, 3, 40


@dataclass
class Preview:
    """Plain values, so that it can be stored as JSON."""

    columns: list[dict[str, Any]] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    rows: list[dict[str, Any]] = field(default_factory=list)

    def show_columns(self, columns: list[Column]) -> None:
        self.columns = [
            {
                "heading": _short(each.heading),
                "samples": [_short(text) for text in each.samples[:_SAMPLES]],
                "meaning": each.meaning,
                "is_in_doubt": bool(each.doubt),
            }
            for each in columns
        ]

    def show_rows(
        self, importer: Importer, rows: dict[int, Values], states: dict[int, str]
    ) -> None:
        """`states` lacks the bad rows, and `rows` those with a cell that cannot be read."""
        first = {at: rows.get(at, {}) for at in range(min(_ROWS, len(importer.table.rows)))}
        self.names = [
            name for name in importer.parsers() if any(name in row for row in first.values())
        ]
        self.rows = [
            {
                "line": importer.table.lines[at],
                "state": states.get(at, "bad"),
                "cells": [_words(row.get(name, ""), importer.zone) for name in self.names],
            }
            for at, row in first.items()
        ]


def _short(text: str) -> str:
    text = text.replace("\0", "")  # PostgreSQL cannot store it.
    return text if len(text) <= _LETTERS else text[: _LETTERS - 1] + "…"


def _words(value: object, zone: tzinfo) -> str:
    if isinstance(value, datetime):  # The month by name, so that a wrong order shows.
        local = value.astimezone(zone)
        return f"{local:%a} {local.day} {local:%b %Y, %H:%M:%S}".removesuffix(":00")
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ", ".join(value) if isinstance(value, list) else str(value)
