"""What is known of one rule, and the column that stores it."""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

Column = TypeVar("Column", bound="models.Field[Any, Any]")


class Bounds(NamedTuple):
    low: float = 0
    high: float | None = None
    # A planner may ask what would happen beyond them.
    in_scenarios: tuple[float, float] | None = None

    @property
    def validators(self) -> list[Any]:
        most = [] if self.high is None else [MaxValueValidator(self.high)]
        return [MinValueValidator(self.low), *most]


@dataclass(frozen=True)
class Rule:
    column: "models.Field[Any, Any]"
    bounds: Bounds | None = None  # Of a number.

    @property
    def default(self) -> Any:
        return self.column.get_default()

    @property
    def help(self) -> str:
        return str(self.column.help_text)

    @property
    def is_whole(self) -> bool:
        return isinstance(self.column, models.IntegerField)


def whole(
    label: str, default: int, bounds: Bounds, text: str
) -> "models.PositiveIntegerField[int, int]":
    return _bounded(models.PositiveIntegerField, label, default, bounds, text)


def real(
    label: str, default: float, bounds: Bounds, text: str
) -> "models.FloatField[float, float]":
    return _bounded(models.FloatField, label, default, bounds, text)


def whole_or_off(
    label: str, default: int | None, bounds: Bounds, text: str
) -> "models.PositiveIntegerField[int | None, int | None]":
    return _bounded(models.PositiveIntegerField, label, default, bounds, text, may_be_off=True)


def real_or_off(
    label: str, default: float | None, bounds: Bounds, text: str
) -> "models.FloatField[float | None, float | None]":
    return _bounded(models.FloatField, label, default, bounds, text, may_be_off=True)


def rules_of(subject: type[models.Model]) -> dict[str, Rule]:
    return {each.name: Rule(each, vars(each).get("bounds")) for each in subject._meta.fields}


def _bounded(
    kind: type[Column],
    label: str,
    default: float | None,
    bounds: Bounds,
    text: str,
    may_be_off: bool = False,
) -> Column:
    column = kind(
        label,
        default=default,
        null=may_be_off,
        blank=may_be_off,
        validators=bounds.validators,
        help_text=text,
    )
    vars(column)["bounds"] = bounds
    return column
