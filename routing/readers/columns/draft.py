"""A table's cells while its columns are being combined."""

from dataclasses import dataclass, field


@dataclass
class Draft:
    header: list[str]
    rows: list[list[str]]
    # By column and row. A cell's fault shows only when it is read.
    faults: dict[str, dict[int, str]] = field(default_factory=dict)
    dated_by: dict[str, str] = field(default_factory=dict)  # Whence a time has its date.

    def __contains__(self, name: str) -> bool:
        return name in self.header

    def get(self, row: int, name: str) -> str:
        return self.rows[row][self.header.index(name)].strip() if name in self.header else ""

    def column(self, name: str) -> list[str]:
        return self.column_at(self.header.index(name))

    def column_at(self, at: int) -> list[str]:
        return [row[at].strip() for row in self.rows]

    def put(self, row: int, name: str, text: str) -> None:
        self.rows[row][self.position(name)] = text

    def refuse(self, row: int, name: str, problem: str) -> None:
        self.position(name)
        self.faults.setdefault(name, {}).setdefault(row, problem)

    def position(self, name: str) -> int:
        """The column is added if it is new."""
        if name not in self.header:
            self.header.append(name)
            for row in self.rows:
                row.append("")
        return self.header.index(name)
