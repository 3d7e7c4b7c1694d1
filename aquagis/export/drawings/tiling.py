"""Cutting a plan into sheets at a standard scale, with match lines between them."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from aquagis.errors import NOWHERE
from aquagis.export.drawings.plan_view import PlanView
from aquagis.export.drawings.sheet import Paper, Sheet, scales_from
from aquagis.limits import check_limit
from aquagis.results.outcome import Outcome

__all__ = ["Studio"]

_MARGIN = 22.0  # mm kept round a plan, for its labels


@dataclass(frozen=True)
class Studio:
    """What all the sheets of a set share."""

    outcome: Outcome
    paper: Paper
    drawn: set[str]  # the layers of model space that hold something

    def sheet(self, series: str, title: str) -> Sheet:
        return Sheet(self.paper, self.outcome.words, series, title)

    def _tiles(self, shapes: Any, scale: float) -> dict[tuple[int, int], Any]:
        """Return the centre of each sheet that shows something, by row and column."""
        left, bottom, right, top = self.paper.area
        size = np.array([right - left, top - bottom]) / self.paper.per_metre(scale)
        low, high = np.reshape(shapely.total_bounds(shapes), (2, 2))
        counts = np.ceil(
            (high - low + 2 * _MARGIN / self.paper.per_metre(scale)) / size - 1e-9
        ).astype(int)
        check_limit("sheets", math.sqrt(counts.prod()), NOWHERE)
        corner = (low + high) / 2 - size * (counts - 1) / 2
        cells = list(itertools.product(reversed(range(counts[1])), range(counts[0])))
        centres = corner + size * np.array(cells)[:, ::-1]
        used = np.unique(
            shapely.STRtree(shapes).query(
                shapely.box(*(centres - size / 2).T, *(centres + size / 2).T), "intersects"
            )[0]
        )
        return {cells[n]: centres[n] for n in used}

    def choose_scale(self, shapes: Any, *, legible: float, most_sheets: int) -> float:
        """Return the scale that fits one sheet if that is legible, else the least that is."""
        if (settings := self.outcome.drawings) and settings.plan_scale:
            return settings.plan_scale
        left, bottom, right, top = self.paper.area
        low, high = np.reshape(shapely.total_bounds(shapes), (2, 2))
        whole = self.paper.fitting(
            high - low, (right - left - 2 * _MARGIN, top - bottom - 2 * _MARGIN)
        )
        options = list(
            itertools.takewhile(
                lambda scale: scale <= whole, scales_from(min(whole, max(legible, whole / 40)))
            )
        )
        return next(
            scale
            for scale in options
            if scale == whole or len(self._tiles(shapes, scale)) <= most_sheets
        )

    def plans(self, series: str, title: str, shapes: Any, scale: float) -> Iterator[PlanView]:
        """Yield a view on each sheet. Their codes are final, since match lines name them."""
        tiles, box, words = self._tiles(shapes, scale), self.paper.area, self.outcome.words
        check_limit("sheets", len(tiles), NOWHERE)
        codes = {cell: f"{series}-{n}" for n, cell in enumerate(tiles, 1)}
        left, bottom, right, top = box
        sides = {
            (0, -1): ((left, bottom), (left, top), (-4, 0)),
            (0, 1): ((right, bottom), (right, top), (4, 0)),
            (1, 0): ((left, top), (right, top), (0, 4)),
            (-1, 0): ((left, bottom), (right, bottom), (0, -4)),
        }
        for (row, column), centre in tiles.items():
            sheet = self.sheet(series, title)
            for (up, across), (start, end, outward) in sides.items():
                if neighbour := codes.get((row + up, column + across)):
                    sheet.line("GEN-EMPALME", np.add([start, end], np.multiply(outward, 0.25)))
                    at = np.mean([start, end], axis=0) + np.multiply(outward, 1.2)
                    sheet.text(
                        at,
                        words("match-line", code=neighbour),
                        3.0,
                        align=0.5,
                        angle=90.0 * (up == 0),
                    )
            yield PlanView(self.outcome, sheet, box, centre, scale)
