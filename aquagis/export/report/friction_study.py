"""Corrected C and the error of Hazen-Williams over a range of diameters and velocities."""

from typing import Any

import numpy as np

from aquagis.arrays import Array
from aquagis.export.report.blocks import Block, Table, table_of
from aquagis.hydraulics.corrected_c import corrected_c, loss_error
from aquagis.hydraulics.friction import DarcyWeisbach, PowerLaw
from aquagis.hydraulics.materials import Material
from aquagis.hydraulics.water import viscosity
from aquagis.language import Words
from aquagis.units import MILLIMETRE

__all__ = ["FrictionStudy"]


class FrictionStudy:
    """Grids with a row for each bore [m] and a column for each velocity [m/s]."""

    def __init__(
        self, hazen: PowerLaw, wall: Material, temperature: float, bores: Any, velocities: Any
    ) -> None:
        self._bores_mm, self._velocities = np.unique(bores) / MILLIMETRE, np.unique(velocities)
        self._basis = {"c": wall.c, "roughness": wall.roughness_mm, "temperature": temperature}
        darcy = DarcyWeisbach("darcy-weisbach", viscosity(temperature))
        grid = np.unique(bores)[:, None], self._velocities, wall.roughness_mm * MILLIMETRE
        self._corrected = corrected_c(*grid, darcy=darcy, hazen=hazen)
        self._errors = 100 * loss_error(*grid, wall.c, darcy=darcy, hazen=hazen)

    def tables(self, words: Words) -> list[Block]:
        rows = [
            (words(f"h-{name}"), grid.mean(), grid.min(), grid.max())
            for name, grid in self._corrected.items()
        ]
        return [
            table_of(words, "corrected-c", "method mean:1 least:1 most:1", rows),
            self._grid_table("liou-grid", self._corrected["liou"], words),
            self._grid_table("error-grid", self._errors, words),
        ]

    def _grid_table(self, key: str, grid: Array, words: Words) -> Table:
        headings = [words("h-bore_mm"), *(f"{speed:.3g} m/s" for speed in self._velocities)]
        rows = np.column_stack([self._bores_mm, grid]).tolist()
        return Table(key, words(f"table-{key}", **self._basis), headings, [1] * len(headings), rows)

    def charts(self, words: Words) -> list[Block]:
        from aquagis.export.report.charts import curves_chart, error_chart  # loads matplotlib

        by_bore = zip(self._bores_mm, self._corrected["liou"], strict=True)
        curves = {f"{bore:g} mm": row for bore, row in by_bore}
        caption = words("table-liou-grid", **self._basis)
        return [
            curves_chart(self._velocities, curves, (words("h-veloc_ms"), "C"), caption),
            error_chart(self._velocities, self._bores_mm, self._errors, words),
        ]
