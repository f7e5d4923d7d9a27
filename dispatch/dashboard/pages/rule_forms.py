"""An area's rules as people think of them: minutes, percent and whole units of its currency."""

from collections.abc import Iterable
from copy import copy
from decimal import Decimal
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import HttpRequest

from dispatch.dashboard.base import FreshForm, log_action
from dispatch.engine.money.currencies import MAX_AMOUNT, decimals_of, in_minor_units
from dispatch.services.roads.definition import set_rules
from dispatch.services.store.errors import FieldError
from routing.models import Area
from routing.rules.rule import Rule, rules_of

_FARES = ("fare_base", "fare_per_km", "fare_per_minute")
_MONEY = (*_FARES, "cost_per_minute", "cost_per_km", "access_cost_per_minute")
_SHARES = (
    *("detour", "max_own_detour", "pooling_discount", "concession_discount"),
    *("min_saving", "cost_share", "max_cost_share"),
)
_RULES = rules_of(Area)


class AmountField(forms.DecimalField):
    """It is typed in whole units, and cleaned to minor ones."""

    def __init__(self, currency: str, **options: Any) -> None:
        self.currency, decimals = currency, decimals_of(currency)
        most = MAX_AMOUNT // 10**decimals
        super().__init__(min_value=0, max_value=most, decimal_places=decimals, **options)

    def clean(self, value: Any) -> int | None:
        amount = super().clean(value)
        return None if amount is None else in_minor_units(amount, self.currency)


class _ScaledField(forms.FloatField):
    """One of its units is `scale` of those that are stored."""

    def __init__(self, rule: Rule, scale: float, **options: Any) -> None:
        assert rule.bounds
        super().__init__(required=not rule.column.null, **options)
        self._scale, self._is_whole = scale, rule.is_whole
        self.validators += [
            MinValueValidator(self.shown(rule.bounds.low)),
            MaxValueValidator(self.shown(rule.bounds.high or MAX_AMOUNT)),
        ]

    def shown(self, stored: float) -> Decimal:
        return Decimal(f"{stored / self._scale:.{2 if self._scale == 60 else 6}f}".rstrip("0"))

    def has_changed(self, initial: Any, data: Any) -> bool:
        return super().has_changed(None if initial is None else float(initial), data)

    def clean(self, value: Any) -> float | None:
        if (typed := super().clean(value)) is None:
            return None
        stored: float = typed * self._scale
        return round(stored) if self._is_whole else round(stored, 9)


class AreaForm(FreshForm):
    """Its subclasses are made by `area_form`."""

    def __init__(self, area: Area, request: HttpRequest, is_sent: bool) -> None:
        super().__init__(request.POST if is_sent else None, instance=copy(area), label_suffix="")
        self.request = request
        currency = self.data.get("currency", area.currency)[:3]
        for name, field in self.fields.items():
            if unit := _unit_of(name, currency):
                self._rescale(name, field, *unit)
        # The same figures are other amounts in a currency with other decimals.
        self._is_redenominated = decimals_of(currency) != decimals_of(area.currency)

    def _rescale(self, name: str, field: forms.Field, unit: str, scale: float) -> None:
        label = f"{str(field.label).removesuffix(' (s)')} ({unit})"
        own = _ScaledField(_RULES[name], scale, label=label, help_text=field.help_text)
        self.fields[name] = own
        if (stored := self.initial[name]) is not None:
            shown = own.shown(stored)
            self.initial[name] = f"{shown:.{decimals_of(unit)}f}" if name in _FARES else str(shown)

    def changes(self) -> dict[str, Any]:
        """Only these are stored, so that a value which is shown rounded stays as it is."""
        names = {*self.changed_data, *(_MONEY if self._is_redenominated else ())}
        return {
            name: self.cleaned_data[name] for name in names & self.fields.keys() & _RULES.keys()
        }

    def store(self) -> bool:
        """False if it is not valid, and then it shows why."""
        if not self.is_valid():
            return False
        try:
            set_rules(self.instance, **self.changes())
        except FieldError as error:
            self.add_error(error.field if error.field in self.fields else None, error.sentence)
            return False
        changed = [str(self[name].label).lower() for name in self.changed_data]
        log_action(self.request, self.instance, f"Change {', '.join(changed) or 'nothing'}")
        return True


def area_form(base: type[AreaForm], names: Iterable[str]) -> Any:
    return forms.modelform_factory(Area, base, list(names))


def _unit_of(name: str, currency: str) -> tuple[str, float] | None:
    if name in _MONEY:
        return currency, 10 ** decimals_of(currency)
    if name in _SHARES:
        return "%", 0.01
    return ("minutes", 60) if name in _RULES and name.endswith("_s") else None
