"""Run prepared statements, and turn rows into models and back."""

import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from functools import cache, lru_cache
from select import POLLIN, poll
from typing import Any, TypeVar

import psycopg
from django.core.serializers.json import DjangoJSONEncoder
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import JSONField, Model
from django.db.models.base import ModelState

Row = TypeVar("Row", bound=Model)

NOTIFY = "SELECT count(pg_notify(name, '')) FROM unnest(%s::text[]) AS name"
_ENCODER = DjangoJSONEncoder(check_circular=False, separators=(",", ":"))


def run(
    sql: str, values: Sequence[Any] | Mapping[str, Any], prepare: bool = True
) -> list[tuple[Any, ...]]:
    """On Django's connection, and in its transaction."""
    connection: Any = connections[DEFAULT_DB_ALIAS]
    if (
        not connection.health_check_done
        and connection.connection
        and not connection.connection.closed
    ):
        # A server that has closed the connection has said so, and then the socket has news.
        (socket := poll()).register(connection.connection.fileno(), POLLIN)
        connection.health_check_done = not socket.poll(0)
    connection.close_if_health_check_failed()
    connection.ensure_connection()
    connection.validate_no_broken_transaction()
    with connection.wrap_database_errors:
        cursor, sql = _cursor_for(connection.connection, sql)
        cursor.execute(sql, values, prepare=prepare, binary=True)
        rows = cursor.fetchall() if cursor.rownumber is not None else []
        if cursor.pgresult:
            cursor.pgresult.clear()
        return rows


@lru_cache(maxsize=512)
def _cursor_for(connection: psycopg.Connection[Any], sql: str) -> tuple[psycopg.Cursor[Any], str]:
    """A cursor that is given the very same string again has its conversions ready."""
    return psycopg.Cursor(connection), sql


class Select:
    """Each row has a value for each of `wanted`: an instance of a model, or an SQL expression.

    In `source`, `{name}` is the table of that model under that alias.
    """

    def __init__(self, source: str, **wanted: type[Model] | str) -> None:
        self._parts: list[tuple[type[Model] | None, slice]] = []
        columns, tables = list[str](), {}
        for alias, what in wanted.items():
            first = len(columns)
            if isinstance(what, str):
                columns.append(what)
            else:
                tables[alias] = f'{what._meta.db_table} AS "{alias}"'
                columns += (_column(alias, field) for field in what._meta.concrete_fields)
            self._parts.append(
                (None if isinstance(what, str) else what, slice(first, len(columns)))
            )
        self._sql = f"SELECT {', '.join(columns)} FROM {source.format(**tables)}"

    def __call__(self, **values: Any) -> list[list[Any]]:
        return [
            [_instance(model, row[at]) if model else row[at.start] for model, at in self._parts]
            for row in run(self._sql, values)
        ]


class Writes:
    """Several changes in one statement. None sees another, and no two may change one row."""

    def __init__(self) -> None:
        self._parts, self._values = list[str](), list[Any]()

    def add(self, sql: str, *values: Any) -> str:
        """Returns the name by which a later part can read what this one returns."""
        name = f"part{len(self._parts)}"
        self._parts.append(f"{name} AS ({sql})")
        self._values += values
        return name

    def insert(self, model: type[Model], rows: Iterable[Mapping[str, Any]], after: str = "") -> str:
        """Each row has all columns but the id. `after` names a part that must be done first."""
        condition = f" WHERE (SELECT count(*) FROM {after}) >= 0" if after else ""
        return self.add(f"{_insertion(model)}{condition} RETURNING id", _ENCODER.encode([*rows]))

    def update(self, row: Model, names: tuple[str, ...]) -> None:
        table, columns = row._meta.db_table, ", ".join(names)
        new = f"SELECT {columns} FROM json_populate_record(NULL::{table}, %s)"
        values = _ENCODER.encode({name: getattr(row, name) for name in names})
        self.add(f"UPDATE {table} SET ({columns}) = ({new}) WHERE id = %s", values, row.pk)

    def run(self, then: str = "SELECT", *values: Any) -> list[tuple[Any, ...]]:
        parts = f"WITH {', '.join(self._parts)} " if self._parts else ""
        return run(parts + then, [*self._values, *values])

    def run_for(self, row: Model, part: str) -> None:
        """Give a row the id that a part has inserted it with."""
        row.pk = self.run(f"SELECT id FROM {part}")[0][0]
        row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS


def columns_of(row: Model) -> dict[str, Any]:
    """Of a new row, for `Writes.insert`."""
    values: dict[Any, Any] = {}
    for field in row._meta.concrete_fields[1:]:
        value = field.get_prep_value(field.pre_save(row, True))
        values[field.column] = value.isoformat() if isinstance(value, datetime) else value
    return values


@cache
def _insertion(model: type[Model]) -> str:
    table = model._meta.db_table
    columns = ", ".join(f'"{field.column}"' for field in model._meta.concrete_fields[1:])
    rows = f"json_populate_recordset(NULL::{table}, %s)"
    return f"INSERT INTO {table} ({columns}) SELECT {columns} FROM {rows}"


def _column(alias: str, field: Any) -> str:
    return f'"{alias}"."{field.column}"' + "::text" * isinstance(field, JSONField)


@cache
def _names(model: type[Model]) -> tuple[list[str], list[str]]:
    """Of all its attributes, and of those that hold JSON."""
    fields = model._meta.concrete_fields
    return [f.attname for f in fields], [f.attname for f in fields if isinstance(f, JSONField)]


def _instance(model: type[Row], row: tuple[Any, ...]) -> Row | None:
    """None where an outer join has found nothing."""
    if row[0] is None:
        return None
    names, with_json = _names(model)
    values = vars(instance := loaded(model, zip(names, row, strict=True)))
    for name in with_json:
        values[name] = values[name] and json.loads(values[name])
    return instance


def loaded(model: type[Row], columns: Iterable[tuple[str, Any]]) -> Row:
    """A stored row. A column that is left out is read when it is first used.

    It is made as unpickling makes one, because `Model.__init__` takes several times as long.
    """
    instance = model.__new__(model)
    vars(instance).update(columns, _state=ModelState())
    instance._state.adding, instance._state.db = False, DEFAULT_DB_ALIAS
    return instance
