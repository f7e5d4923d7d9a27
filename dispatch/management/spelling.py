"""The options by which a command is told how a table is spelled."""

from argparse import ArgumentParser
from dataclasses import fields
from typing import Any

from routing.readers.spelling import CHOICES, Spelling


def add_spelling(parser: ArgumentParser) -> None:
    for each in fields(Spelling):
        flag, choices = f"--{each.name.replace('_', '-')}", CHOICES.get(each.name)
        parser.add_argument(flag, choices=choices, help="if the file leaves it open")


def spelling_of(options: dict[str, Any]) -> Spelling:
    return Spelling(**{each.name: options[each.name] for each in fields(Spelling)})
