"""Queries that the ORM writes once, where writing them would take longer than running them."""

from collections.abc import Callable
from functools import cache
from typing import Any

from django.db.models import BigIntegerField, Expression, QuerySet

from dispatch.services.store.sql.statements import run


class _Id(Expression):
    """It stands among the query's values, in the place of the id."""

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, tuple[Any, ...]]:
        return "%s", (self,)


def prepared(query: Callable[[Any], QuerySet[Any, Any]]) -> Callable[[int], list[tuple[Any, ...]]]:
    """For a function from an id to a `values_list` of plain columns. It then returns the rows."""

    @cache
    def written() -> tuple[str, tuple[Any, ...]]:
        return query(_Id(BigIntegerField())).query.sql_with_params()

    def rows(number: int) -> list[tuple[Any, ...]]:
        sql, values = written()
        return run(sql, [number if isinstance(each, _Id) else each for each in values])

    return rows
