"""The lines of an EPANET input file, each with its section and its words."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

__all__ = ["Row", "rows_of"]

_WORD = re.compile(r'"([^"]*)"?|(\S+)')  # within a word, a quote is an inch mark


@dataclass(frozen=True)
class Row:
    number: int
    section: str  # in capitals, without brackets
    line: str
    words: list[str]  # none in a heading, a comment or a blank line

    def with_words(self, words: list[str]) -> str:
        """Return the line with other data and its own comment. Quotes go: EPANET misreads them."""
        data, mark, remark = self.line.partition(";")
        if words == data.split():
            return self.line
        return f" {'  '.join(words)}  {mark}{remark}".rstrip()

    @property
    def as_comment(self) -> str:
        return f";{self.line}" if self.words else self.line


def rows_of(text: str) -> Iterator[Row]:
    """Yield every line before [END].

    >>> [(row.section, row.words) for row in rows_of("[Tanks]\\nT1 10 ;old\\n[END]\\nx")]
    [('TANKS', []), ('TANKS', ['T1', '10'])]
    """
    section = ""
    for number, line in enumerate(text.split("\n"), 1):
        data = line.partition(";")[0]
        if heading := re.match(r'\s*"?\[([^\]]+)\]', data):
            section = heading[1].strip().upper()
            if section == "END":
                return
            yield Row(number, section, line, [])
        else:
            words = [bare or quoted for quoted, bare in _WORD.findall(data)]
            yield Row(number, section, line, [word for word in words if word])
