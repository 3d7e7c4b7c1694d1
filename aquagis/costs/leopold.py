"""A Leopold matrix: actions against factors of the environment, scored by the user."""

from dataclasses import dataclass
from pathlib import Path

from aquagis.errors import InputError
from aquagis.ingest.records import read_records
from aquagis.ingest.text import plain
from aquagis.language import Words

__all__ = ["Impact", "read_impacts", "template_rows"]

_COLUMNS = {
    "action": ("accion", "actividad"),
    "factor": (),
    "magnitude": ("magnitud",),
    "importance": ("importancia",),
    "mitigation": ("mitigacion", "medida"),
}
# The pairs worth a look in a water project, each with the usual measure.
_TEMPLATE = (
    ("clearing", "plants", "replant"),
    ("clearing", "soil", "topsoil"),
    ("trenching", "air", "dust"),
    ("trenching", "noise", "hours"),
    ("trenching", "soil", "topsoil"),
    ("trenching", "safety", "signs"),
    ("trenching", "heritage", "finds"),
    ("concrete", "water", "spills"),
    ("concrete", "jobs", ""),
    ("waste", "soil", "tip"),
    ("waste", "landscape", "tip"),
    ("testing", "water", "dechlorinate"),
    ("abstraction", "water", "residual"),
    ("abstraction", "plants", "residual"),
    ("supply", "health", ""),
    ("supply", "soil", "soakaway"),
    ("closure", "landscape", "replant"),
)


@dataclass(frozen=True)
class Impact:
    action: str
    factor: str
    magnitude: int  # -3 to 3; negative harms
    importance: int  # 1 to 3
    mitigation: str

    @property
    def score(self) -> int:
        return self.magnitude * self.importance


def template_rows(words: Words) -> list[list[str]]:
    """Return a table to be scored, with its scores left blank."""
    rows = [[words(f"h-{column}") for column in _COLUMNS]]
    for action, factor, measure in _TEMPLATE:
        mitigation = words(f"measure-{measure}") if measure else ""
        rows.append([words(f"action-{action}"), words(f"factor-{factor}"), "", "", mitigation])
    return rows


def read_impacts(path: Path) -> list[Impact]:
    """Return the rows that have been scored."""
    required = ("action", "factor", "magnitude", "importance")
    impacts = []
    spellings: dict[str, str] = {}  # so that Aire and aire are one row of the matrix
    for record in read_records(path, _COLUMNS, required=required, numbers=2):
        if not record.text("magnitude") and not record.text("importance"):
            continue
        for column in required:
            if not record.text(column):
                raise InputError("empty-cell", record.place, column=column)
        magnitude, importance = record.number("magnitude"), record.number("importance")
        if magnitude not in range(-3, 4) or importance not in range(1, 4):
            raise InputError("bad-score", record.place)
        names = record.text("action"), record.text("factor")
        action, factor = (spellings.setdefault(plain(name) or name, name) for name in names)
        mitigation = record.text("mitigation")
        impacts.append(Impact(action, factor, int(magnitude), int(importance), mitigation))
    return impacts
