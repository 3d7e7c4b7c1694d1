"""Changes written into a user's model, leaving its patterns, controls and comments as they are."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from aquagis.hydraulics.inp_rows import Row, rows_of

__all__ = ["Edits"]

_CONSTANT = "aquagis-constant"  # without a pattern of its own, a demand follows the default one
_WALL = 5  # the column of [PIPES] that holds C or the roughness


@dataclass(frozen=True)
class Edits:
    """What to change, by id and in the model's own units."""

    walls: Mapping[str, float] = field(default_factory=dict)
    options: Collection[str] = ()
    closed: Collection[str] = ()
    dry: Collection[str] = ()  # nodes that draw nothing any more
    extra_demands: Mapping[str, float] = field(default_factory=dict)

    def applied_to(self, text: str) -> str:
        if not (self.walls or self.closed or self.extra_demands):
            return text
        rows = list(rows_of(text))
        added = {
            "PATTERNS": [f"{_CONSTANT} 1"] if self.extra_demands else [],
            "DEMANDS": self._demand_lines(rows),
            "STATUS": [f"{name} Closed" for name in sorted(self.closed)],
            "OPTIONS": self.options,  # of two values, EPANET keeps the later
        }
        lines = [self._edited(row) if row.words else row.line for row in rows]
        for section, entries in added.items():
            if entries:
                lines += [f"[{section}]", *entries, ""]
        return "\n".join([*lines, "[END]", ""])

    def _edited(self, row: Row) -> str:
        name, words = row.words[0], list(row.words)
        if row.section == "PIPES":
            if name in self.walls:
                words[_WALL] = f"{self.walls[name]:.8g}"
            if name in self.closed and len(words) > _WALL + 1 and words[-1].upper() == "CV":
                words[-1] = "Closed"  # [STATUS] cannot shut a check valve
        elif row.section == "PUMPS" and name in self.closed:
            keywords = [word.upper() for word in words]
            if "PATTERN" in keywords[3:]:  # its speeds would start the pump again
                at = keywords.index("PATTERN", 3)
                del words[at : at + 2]
        elif row.section == "JUNCTIONS" and name in self.dry:
            words = words[:2]
        elif (row.section in ("DEMANDS", "EMITTERS") and name in self.dry) or (
            row.section == "CONTROLS" and len(words) > 1 and words[1] in self.closed
        ):
            return row.as_comment
        return row.with_words(words)

    def _demand_lines(self, rows: list[Row]) -> list[str]:
        """A node's first line under [DEMANDS] replaces its own demand, which must be repeated."""
        listed = {row.words[0] for row in rows if row.section == "DEMANDS" and row.words}
        to_repeat = self.extra_demands.keys() - listed
        lines = [
            " ".join([row.words[0], *row.words[2:4]])
            for row in rows
            if row.section == "JUNCTIONS" and len(row.words) > 2 and row.words[0] in to_repeat
        ]
        return lines + [
            f"{node} {flow:.9g} {_CONSTANT}" for node, flow in self.extra_demands.items()
        ]
