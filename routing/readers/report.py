"""What a reader left out or had to guess."""

from collections import Counter
from dataclasses import dataclass, field

_EXAMPLES = 3


@dataclass
class Report:
    """Each kind of remark once, with a count and a few examples."""

    counts: Counter[str] = field(default_factory=Counter)
    examples: dict[str, list[str]] = field(default_factory=dict)
    sentences: list[str] = field(default_factory=list)

    def say(self, sentence: str) -> None:
        """A remark that has nothing to count."""
        if sentence not in self.sentences:
            self.sentences.append(sentence)

    def note(self, remark: str, example: str = "", count: int = 1) -> None:
        if not count:
            return
        self.counts[remark] += count
        examples = self.examples.setdefault(remark, [])
        if example and example not in examples and len(examples) < _EXAMPLES:
            examples.append(example)

    def lines(self) -> list[str]:
        return self.sentences + [
            f"{remark}: {count:,}"
            + (f" (such as {', '.join(self.examples[remark])})" if self.examples[remark] else "")
            for remark, count in self.counts.most_common()
        ]
