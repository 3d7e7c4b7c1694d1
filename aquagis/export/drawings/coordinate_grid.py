"""The coordinate grid of a plan, with its values in the margin."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from aquagis.arrays import Bounds
from aquagis.export.drawings.canvas import Canvas, Text
from aquagis.export.drawings.labels import Placer
from aquagis.export.drawings.sheet import Sheet
from aquagis.geometry.similarity import Similarity
from aquagis.terrain.contours import round_step

__all__ = ["draw_grid"]

_SPACING = 80.0  # mm, at least
_OUTSIDE = 2.7  # from the frame of the plan to the middle of a value


def draw_grid(sheet: Sheet, box: Bounds, to_paper: Similarity, texts: list[Text]) -> None:
    """Rule the grid, broken where it would strike through one of the `texts`."""
    boxes = shapely.polygons(np.array([text.corners for text in texts]).reshape(-1, 4, 2))
    index = shapely.STRtree(boxes)
    margin = Placer(sheet, (box[0] - 8, box[1] - 8, box[2] + 8, box[3] + 8))
    ruling = Canvas()
    for line, value in _lines(box, to_paper):
        struck = boxes[index.query(line, "dwithin", 0.6)]
        gaps = shapely.union_all(shapely.buffer(struck, 0.6, quad_segs=1))
        ruling.lines("GEN-GRILLA", line.difference(gaps))
        for x, y in line.coords:
            upright = min(x - box[0], box[2] - x) < 1e-6
            if upright:
                x += math.copysign(_OUTSIDE, x - (box[0] + box[2]) / 2)
            else:
                y += math.copysign(_OUTSIDE, y - (box[1] + box[3]) / 2)
            margin.put([value], [(x, y, 90 * upright)], "GEN-TEXTO", masked=False)
    sheet.items[:0] = ruling.items  # under everything else


def _lines(box: Bounds, to_paper: Similarity) -> Iterator[tuple[Any, str]]:
    step = round_step(_SPACING / to_paper.scale)
    decimals = max(0, -math.floor(math.log10(step)))
    window = shapely.transform(shapely.box(*box), to_paper.inverse())
    low, high = np.reshape(window.bounds, (2, 2))
    for axis, letter in enumerate("EN"):
        for value in np.arange(math.ceil(low[axis] / step), high[axis] / step) * step:
            ends = np.array([low - step, high + step])
            ends[:, axis] = value
            line = shapely.clip_by_rect(shapely.LineString(to_paper(ends)), *box)
            if line.length > _SPACING / 2:
                yield line, f"{letter} {value + 0:.{decimals}f}"
