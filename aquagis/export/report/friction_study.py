"""Corrected C and the error of Hazen-Williams over a range of diameters and velocities."""

from collections.abc import Sequence

import numpy as np

from aquagis.export.report.blocks import Block, Table, table_of
from aquagis.hydraulics.corrected_c import GRID_BORES, GRID_VELOCITIES, corrected_c, loss_error
from aquagis.hydraulics.friction import DarcyWeisbach, PowerLaw
from aquagis.hydraulics.water import viscosity
from aquagis.language import Words
from aquagis.units import MILLIMETRE

__all__ = ["friction_study"]


def friction_study(
    hazen: PowerLaw,
    temperature: float,
    c: float,
    roughness: float,
    bores_mm: Sequence[float] | None,
    velocities: Sequence[float] | None,
    words: Words,
    *,
    charts: bool,
) -> list[Block]:
    bores = np.array(bores_mm) * MILLIMETRE if bores_mm else GRID_BORES
    speeds = np.array(velocities) if velocities else GRID_VELOCITIES
    darcy = DarcyWeisbach("darcy-weisbach", viscosity(temperature))
    values = corrected_c(bores[:, None], speeds, roughness, darcy=darcy, hazen=hazen)
    errors = 100 * loss_error(bores[:, None], speeds, roughness, c, darcy=darcy, hazen=hazen)
    rows = [
        (words(f"h-{name}"), grid.mean(), grid.min(), grid.max()) for name, grid in values.items()
    ]
    blocks: list[Block] = [table_of(words, "corrected-c", "method mean:1 least:1 most:1", rows)]
    headings = [words("h-bore_mm"), *(f"{speed:.2f} m/s" for speed in speeds)]
    for key, grid in (("liou-grid", values["liou"]), ("error-grid", errors)):
        cells = np.column_stack([bores / MILLIMETRE, grid]).tolist()
        blocks.append(
            Table(
                key,
                words(
                    f"table-{key}", c=c, roughness=roughness / MILLIMETRE, temperature=temperature
                ),
                headings,
                [1] * len(headings),
                cells,
            )
        )
    if charts:
        from aquagis.export.report.charts import curves_chart, error_chart

        curves = {
            f"{bore / MILLIMETRE:.0f} mm": row
            for bore, row in zip(bores, values["liou"], strict=True)
        }
        blocks.append(
            curves_chart(speeds, curves, (words("h-veloc_ms"), "C"), words("table-corrected-c"))
        )
        blocks.append(error_chart(speeds, bores / MILLIMETRE, errors, words))
    return blocks
