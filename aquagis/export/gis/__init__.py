"""GeoPackage, shapefiles, rasters, the QGIS project and the KMZ."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from aquagis.export.gis.files import write_geopackage, write_raster, write_shapefiles
from aquagis.export.gis.kmz import write_kmz
from aquagis.export.gis.qgis import write_project
from aquagis.export.harmless import ignore_harmless_warnings
from aquagis.results.outcome import Outcome

__all__ = ["write_gis"]


def write_gis(outcome: Outcome, folder: Path) -> None:
    (folder / "shp").mkdir(parents=True)
    layers, crs = outcome.layers, outcome.crs
    ignore_harmless_warnings()
    with ThreadPoolExecutor(2) as pool:  # GDAL writes without holding the interpreter
        jobs = [
            pool.submit(write_geopackage, layers, crs, folder / "design.gpkg"),
            pool.submit(write_shapefiles, layers, crs, folder / "shp"),
        ]
        rasters = {"dem": outcome.terrain.dem} if outcome.terrain else {}
        if outcome.analysis and (isobars := outcome.analysis.isobars):
            rasters |= {
                "pressure": isobars.grids["peak"],
                "pressure_static": isobars.grids["static"],
            }
        for name, grid in rasters.items():
            write_raster(grid, crs, folder / f"{name}.tif")
        for job in jobs:
            job.result()
    write_project(outcome, rasters, folder / "project.qgz")
    if crs is not None:
        write_kmz(outcome, crs, folder / "design.kmz")
