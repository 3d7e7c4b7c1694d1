"""`aquagis run`, whole process and every output, beside the import of its dependencies."""

import sys
import tempfile
from pathlib import Path

from benchmarks.measure import measure, print_table
from benchmarks.towns import write_grid_town

LLUTA = Path(__file__).parents[1] / "pipelines/lluta.toml"
DEPENDENCIES = (
    "import contourpy, epanet_plus, ezdxf, geopandas, matplotlib.figure, numpy, pydantic, pyogrio,"
    " pyproj, python_calamine, pythoncdt, qdldl, rasterio, rich, scipy.optimize, scipy.sparse,"
    " scipy.spatial, shapely, typer, typst, xlsxwriter"
)


def run(pipeline, out):
    return measure(sys.executable, "-m", "aquagis", "-q", "run", pipeline, "--out", out)


def row(name, usage, peer):
    return (
        name,
        f"{usage.seconds:.1f}",
        f"{usage.seconds / peer.seconds:.1f}",
        f"{usage.megabytes:.0f}",
        f"{usage.megabytes / peer.megabytes:.1f}",
    )


def main():
    header = ["Job", "Seconds", "Ratio", "MB", "Ratio"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        tries = [measure(sys.executable, "-c", DEPENDENCIES) for _ in range(3)]
        imports = min(tries, key=lambda usage: usage.seconds)
        lluta = run(LLUTA, folder / "lluta")
        print_table(header, [row("Imports", imports, imports), row("Lluta", lluta, imports)])
        towns = {
            lots: run(write_grid_town(folder / str(lots), lots), folder / f"{lots}-out")
            for lots in (200, 2000)
        }
        print_table(header, [row(f"{n:,} lots", usage, towns[200]) for n, usage in towns.items()])
