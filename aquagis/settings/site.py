"""Sections on the project and its field data."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from aquagis.settings.base import Coordinate, Name, Names, Pair, Position, Section, key

__all__ = ["PlanSettings", "Project", "Reading", "SurfaceSettings", "SurveyFile", "SurveySettings"]

Units = Literal["m", "cm", "mm", "ft", "us-ft", "in"]


class Project(Section):
    """The project as a whole."""

    name: Name = key(..., "Title on drawings and reports.")
    crs: str = key(..., 'Projected system, such as "EPSG:32718"; or "GTM"; or "local".')
    standard: str = key("peru-rural", "A bundled standard's name, or the path of your own.")
    language: Literal["es", "en"] = key("es", "Language of drawings, layers and reports.")


class Reading(Section):
    order: str | None = key(None, "Column order, such as PNEZD or PENZ; _ skips a column.")
    units: Units | None = key(None, "Length unit, where the file does not declare it.")
    crs: str | None = key(None, "System of the file, where it is not the project's.")
    decimal: Literal[".", ","] | None = key(None, "Decimal mark, where the file cannot tell.")
    sheet: Name | None = key(None, "Sheet of a workbook.")
    surface: Name | None = key(None, "Surface of a LandXML file.")
    layers: Names = key([], "Layers that hold the ground in a DXF or GIS file.")
    start: Annotated[list[Coordinate], Field(min_length=3, max_length=3)] | None = key(
        None, "[easting, northing, elevation] of a field book's first station."
    )
    angles: Literal["degrees", "dms", "gon"] | None = key(
        None, "How a field book writes bare angles; dms is DDD.MMSS."
    )


class SurveyFile(Reading):
    """One survey file with settings of its own, written { file = "...", order = "..." }."""

    file: str = key(..., "Path, relative to the pipeline file.")


def _as_files(value: Any) -> Any:
    items = [value] if isinstance(value, str) else value
    if not isinstance(items, list):
        return value
    return [{"file": item} if isinstance(item, str) else item for item in items]


class SurveySettings(Reading):
    """The files that give the ground."""

    files: Annotated[list[SurveyFile], BeforeValidator(_as_files)] = key(
        ..., "Point tables, instrument files, DXF, LandXML, GeoTIFF.", min_length=1
    )
    exclude: Names = key([], 'Point numbers or ranges to leave out, such as ["7", "140-152"].')
    exclude_codes: Names = key([], "Codes of points to leave out; * is a wildcard.")
    benchmark_codes: Names = key(["BM*", "BN*", "PR*"], "Codes of benchmarks.")


class SurfaceSettings(Section):
    """The ground model."""

    contour_m: float | None = key(None, "Contour interval; 1 m unless the relief is great.", gt=0)
    max_edge_m: float | None = key(None, "Longest triangle edge, in place of the trimming.", gt=0)
    cell_m: float | None = key(None, "Cell of dem.tif; chosen from the site's size.", gt=0)
    file: str | None = key(None, "Drawing that holds the layers below; the plan by default.")
    breakline_layers: Names = key([], "Layers of breaklines.")
    breakline_codes: Names = key([], "Codes whose points are joined, in order, as breaklines.")
    boundary_layers: Names = key([], "Layers of closed lines outside which there is no ground.")
    hole_layers: Names = key([], "Layers of closed lines inside which there is no ground.")


class ControlPoint(Section):
    """A point known both in the plan and on the ground."""

    plan: Pair = key(..., "[x, y] in the plan's own coordinates.")
    at: Position = key(..., "Survey point, or [easting, northing].")


class PlanSettings(Section):
    """Lots, houses and streets."""

    file: str | None = key(None, "DXF, GIS layer or LandXML.")
    lot_layers: Names | None = key(None, "Layers that bound lots; found by name if left out.")
    label_layers: Names = key([], "Layers of lot numbers; any text inside a lot by default.")
    street_layers: Names = key([], "Layers of street axes; else streets come from the lots.")
    street_file: str | None = key(None, "File of street axes, where it is not the plan.")
    road_lots: Names = key([], "Labels or ids of parcels that are roads; * is a wildcard.")
    unserved_lots: Names = key([], "Labels or ids of lots that get no service, such as parks.")
    house_layers: Names = key([], "Layers whose points, blocks or outlines are houses.")
    house_blocks: Names = key([], "Names of blocks that are houses.")
    house_codes: Names = key([], "Codes of survey points that are houses.")
    units: Units | None = key(None, "Length unit, in place of what the file declares.")
    crs: str | None = key(None, "System of the file, where it is not the project's.")
    snap_m: float = key(0.3, "Widest gap closed between lot lines.", ge=0, le=5)
    control: list[ControlPoint] = key([], "Two or more points that fit a local plan.")
