"""What a person may have to say about a table, because the file does not show it."""

from dataclasses import dataclass
from typing import ClassVar

from routing.errors import InputError

CHOICES = {
    "decimal": ("point", "comma"),
    "date_order": ("day-first", "month-first"),
    "repeated_hour": ("first", "second"),
}


@dataclass(frozen=True)
class Spelling:
    """What is None is found from the file, or refused as ambiguous."""

    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    repeated_hour: str | None = None  # Which of the two is meant when the clocks go back.
    sheet: str | None = None
    columns: str | None = None  # Such as 'Job=id; 4=seats; Time=', by heading or by number.

    has_options: ClassVar[bool] = True

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"The option {name} is one of {', '.join(choices)}.")
        try:
            "a".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise InputError(
                f"{self.encoding!r} is not an encoding. Try cp1252 or utf-8."
            ) from None
        self.chosen_columns()

    def chosen_columns(self) -> dict[str, str]:
        """What each is to be read as. One that is not to be read has an empty name."""
        pairs = [each.rpartition("=") for each in (self.columns or "").split(";") if each.strip()]
        if not all(heading.strip() for heading, _, _ in pairs):
            raise InputError("The option columns is a list such as 'Job=id; Notes='.")
        return {heading.strip(): name.strip() for heading, _, name in pairs}

    def advice(self, option: str, otherwise: str) -> str:
        """How to settle what is in doubt."""
        if not self.has_options:
            return otherwise
        values = f" to {' or '.join(CHOICES[option])}" if option in CHOICES else ""
        return f"set the option {option}{values}, or {otherwise}"


class NoOptions(Spelling):
    """For a file whose command has none of the options, so that no message offers one."""

    has_options = False
