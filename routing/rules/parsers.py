"""How a rule is read from a table's cell or from a scenario."""

from collections.abc import Callable
from math import inf
from typing import Any

from routing.readers.cells import flag, number, whole_number
from routing.rules.subjects import RULES

Parsers = dict[str, Callable[[str], Any]]


def table_parsers(*names: str) -> Parsers:
    return {name: _parser(name, is_scenario=False) for name in names}


def scenario_parsers(*names: str) -> Parsers:
    """These take fractions, and the wider bounds."""
    return {name: _parser(name, is_scenario=True) for name in names}


def _parser(name: str, is_scenario: bool) -> Callable[[str], Any]:
    rule = RULES[name]
    if rule.bounds is None:
        return flag
    low, high, wider = rule.bounds
    if is_scenario:
        return number(*wider or (low, high or inf))
    return (
        whole_number(int(low), int(high or 2**31 - 1))
        if rule.is_whole
        else number(low, high or inf)
    )
