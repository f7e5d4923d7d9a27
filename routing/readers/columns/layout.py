"""What one kind of table holds."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from routing.readers.columns import vocabulary
from routing.readers.columns.vocabulary import ADDRESSES, FEATURE_LISTS, PLACES, TICKED, TIMES
from routing.readers.limits import MAX_ROWS, MAX_TABLE_BYTES


@dataclass(frozen=True)
class Layout:
    kind: str  # Such as 'taxis'. It says which headings name the id, and which sheet is meant.
    names: tuple[str, ...]  # The columns that are read.
    required: tuple[str, ...] = ()
    max_rows: int = MAX_ROWS
    max_bytes: int = MAX_TABLE_BYTES

    @cached_property
    def times(self) -> list[str]:
        return [name for name in TIMES if name in self.names]

    @cached_property
    def meanings(self) -> list[str]:
        """All that a column can be read as: a name, or a part from which one is made."""
        parts = [place for place, (lat, _) in PLACES.items() if lat in self.names]
        if self.times:
            parts += ["date", *(f"{name}_date" for name in self.times), "am_pm", "time_zone"]
        if not set(FEATURE_LISTS).isdisjoint(self.names):
            parts += TICKED
        if "name" in self.names:
            parts += ["first_name", "last_name"]
        return list(dict.fromkeys([*self.names, *parts]))

    def sources(self, name: str) -> set[str]:
        """The meanings that can supply a column."""
        return {name, *(place for place, axes in (PLACES | ADDRESSES).items() if name in axes)}

    def needed(self, header: Collection[str]) -> list[str]:
        """Those of the required columns for which no address can stand in."""
        addresses = ADDRESSES.keys() & header & set(self.names)
        return [name for name in self.required if addresses.isdisjoint(self.sources(name))]


# For a caller that does not say what it reads. Other columns go by their own headings.
ANY = Layout("", vocabulary.USUAL)
