"""Small field files, written on the spot, and short ways to read them back."""

from pathlib import Path

import ezdxf
import numpy as np
import pytest
import rasterio

from aquagis.errors import InputError, Place
from aquagis.geometry.crs import parse_crs
from aquagis.ingest.plan import PlanOptions, read_plan
from aquagis.ingest.plan_position import Siting
from aquagis.ingest.survey import SurveyOptions, survey_of
from aquagis.pipeline.terrain import read_surveys
from aquagis.terrain.surface import SurfaceOptions, build_ground

SAMPLES = Path(__file__).parent.parent / "sample_surveys"
LLUTA_POINTS = SAMPLES / "lluta" / "points.csv"
ORIGIN = np.array([819_000.0, 8_227_000.0])  # in UTM 18S


def write(path, text, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def crs(name):
    return parse_crs(name, Place())


def read(*paths, project=None, numbers=(), codes=(), **options):
    sources = [(path, SurveyOptions(**options)) for path in paths]
    return read_surveys(sources, crs(project), local=False, numbers=numbers, codes=codes)


def plan(path, siting=None, **options):
    return read_plan(path, PlanOptions(**options), siting or Siting())


def refusal(call, *arguments, **options):
    """Return the error that a call must raise, having worded it in both languages."""
    with pytest.raises(InputError) as caught:
        call(*arguments, **options)
    assert caught.value.describe("en") != caught.value.describe("es")
    return caught.value


def found(result):
    """Return a result's findings by code, having worded each in both languages."""
    assert all(item.record("en") != item.record("es") for item in result.findings)
    return {item.code: item.values for item in result.findings}


def at(east, north):
    """Return a position given from the origin."""
    return ORIGIN + np.array([east, north])


def tilted(xy):
    """Return the elevation of a plane that rises 5 % to the east and falls 2 % to the north."""
    return 3000 + (np.asarray(xy) - ORIGIN) @ [0.05, -0.02]


def lattice(side=200, step=20):
    ticks = np.arange(0, side + 1, step, dtype=float)
    return np.dstack(np.meshgrid(ticks, ticks)).reshape(-1, 2) + ORIGIN


def scatter(count=300, side=200, seed=0):
    """Return random positions in a square, and its four corners."""
    inside = np.random.default_rng(seed).uniform(1, side - 1, (count, 2)).round(3)
    return np.vstack([lattice(side, side), inside + ORIGIN])


def survey(xy, level=tilted, codes=None):
    levels = level(xy) if callable(level) else level
    rows = zip(xy, levels, codes or [""] * len(xy), strict=True)
    return survey_of(Place("points"), [(str(n), *p, z, c) for n, (p, z, c) in enumerate(rows, 1)])


def ground(xy, level=tilted, codes=None, **options):
    return build_ground(survey(xy, level, codes), SurfaceOptions(**options))


def write_points(path, xy=None, level=tilted, codes=None):
    """Write a headerless PNEZD file."""
    points = survey(scatter() if xy is None else xy, level, codes)
    rows = zip(points.ids, points.xyz, points.codes, strict=True)
    return write(path, "".join(f"{n},{y:.4f},{x:.4f},{z:.6f},{c}\n" for n, (x, y, z), c in rows))


def box(west, south, width=10, depth=20):
    east, north = west + width, south + depth
    return [(west, south), (east, south), (east, north), (west, north)]


def write_dxf(path, draw, *, version="R2010", units=6, form="asc"):
    """Save what `draw` puts in model space."""
    document = ezdxf.new(version)
    document.header["$INSUNITS"] = units
    draw(document.modelspace())
    path.parent.mkdir(parents=True, exist_ok=True)
    document.saveas(path, fmt=form)
    return path


def outline(space, corners, layer="LOTES", close=True):
    return space.add_polyline2d(list(map(tuple, corners)), close=close, dxfattribs={"layer": layer})


def label(space, text, spot, layer="TEXTOS"):
    return space.add_text(text, height=1, dxfattribs={"layer": layer, "insert": tuple(spot)})


def draw_lots(space, origin=(0, 0), scale=1):
    """Draw a row of four numbered lots of 10 by 20 m."""
    for n in range(4):
        outline(space, (np.array(box(10 * n, 0)) + origin) * scale)
        label(space, f"Nº {n + 1}", (np.array([10 * n + 3, 10]) + origin) * scale)


def write_dem(path, values, west, north, cell, system="EPSG:32718"):
    rows, columns = values.shape
    transform = rasterio.Affine(cell, 0, west, 0, -cell, north)
    shape = {"width": columns, "height": rows, "count": 1, "dtype": "float64"}
    with rasterio.open(path, "w", "GTiff", crs=system, transform=transform, **shape) as file:
        file.write(values, 1)
    return path


def write_tilted_dem(path, lift=0.0):
    """Write the tilted plane on 50 m cells, from 500 m before the origin to 1000 m beyond it."""
    ticks = np.arange(-475, 1000, 50.0)
    centres = np.dstack(np.meshgrid(ticks, ticks[::-1])) + ORIGIN
    return write_dem(path, tilted(centres) + lift, ORIGIN[0] - 500, ORIGIN[1] + 1000, 50)


def landxml(body, unit="meter"):
    return (
        '<?xml version="1.0"?><LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2">'
        f'<Units><Metric linearUnit="{unit}"/></Units>{body}</LandXML>'
    )
