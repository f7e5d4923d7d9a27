"""What a person may have to say about a table, because the file does not show it."""

from dataclasses import dataclass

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
