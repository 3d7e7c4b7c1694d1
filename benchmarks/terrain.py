"""Points to a DEM and contours on disk, whole process, beside QGIS's TIN and gdal_contour."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import measure, print_table

WEST, SOUTH, SIDE = 500_000, 8_200_000, 1000
SYSTEM_PYTHON = "/usr/bin/python3"  # where Debian's python3-qgis installs
QGIS_SCRIPT = Path(__file__).with_name("qgis_tin.py")
REPEATS = 4


def write_survey(path, count):
    """Write shots scattered over a square kilometre of hills with 150 m of relief."""
    east, north = np.random.default_rng(1).uniform(0, SIDE, (2, count))
    level = 3000 + 0.08 * east + 30 * np.sin(east / 150) * np.cos(north / 190)
    level += 8 * np.sin(north / 45 + east / 70)
    rows = np.column_stack([np.arange(1, count + 1), north + SOUTH, east + WEST, level])
    np.savetxt(path, rows, fmt="%d,%.3f,%.3f,%.3f,TN", header="P,N,E,Z,D", comments="")


def run_aquagis(survey, out):
    command = ["-q", "surface", survey, "--out", out, "--only", "gis", "--crs", "EPSG:32718"]
    # An installed package comes compiled; here the first run compiles it for the others.
    compiled = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(out.with_name("pyc"))}
    command += ["--interval", 1, "--cell", 1]
    return measure(sys.executable, "-m", "aquagis", *command, env=compiled)


def run_qgis(survey, out):
    out.mkdir()
    dem = out / "dem.asc"
    headless = {"QT_QPA_PLATFORM": "offscreen"}
    tin = measure(SYSTEM_PYTHON, QGIS_SCRIPT, survey, dem, WEST, SOUTH, SIDE, env=headless)
    return tin + measure("gdal_contour", "-q", "-a", "elev", "-i", 1, dem, out / "contours.gpkg")


def has_qgis():
    if not (shutil.which("gdal_contour") and Path(SYSTEM_PYTHON).exists()):
        return False
    probe = subprocess.run([SYSTEM_PYTHON, "-c", "import qgis.analysis"], capture_output=True)
    return probe.returncode == 0


def best_run(run, survey, out, repeats):
    """Return the run that took least processor time."""
    usages = []
    for _ in range(repeats):
        shutil.rmtree(out, ignore_errors=True)
        usages.append(run(survey, out))
    return min(usages, key=lambda usage: usage.cpu_seconds)


def share_agreeing(ours, theirs):
    """Return the share of cells on which two DEMs agree to a centimetre."""
    import rasterio  # late, since a child's peak memory starts from its parent's

    with rasterio.open(ours) as one, rasterio.open(theirs) as other:
        return (np.abs(one.read(1, masked=True) - other.read(1, masked=True)) < 0.01).mean()


def row(name, usage, base):
    ratio = usage.cpu_seconds / base.cpu_seconds
    return (
        name,
        f"{usage.cpu_seconds:.2f}",
        f"{usage.seconds:.2f}",
        f"{usage.megabytes:.0f}",
        f"{ratio:.1f}",
    )


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        survey, ours, theirs = folder / "points.csv", folder / "aquagis", folder / "qgis"
        write_survey(survey, 100_000)
        base = best_run(run_aquagis, survey, ours, REPEATS)
        rows = [row("aquagis, 100,000 points", base, base)]
        if has_qgis():
            peer = best_run(run_qgis, survey, theirs, REPEATS)
            rows.append(row("QGIS TIN and gdal_contour, 100,000 points", peer, base))
            share = share_agreeing(ours / "gis" / "dem.tif", theirs / "dem.asc")
            print(f"The two DEMs agree within 0.01 m on {share:.2%} of their common cells.\n")
        else:
            print("QGIS is left out: it needs the packages qgis, python3-qgis and gdal-bin.\n")
        write_survey(survey, 1_000_000)
        rows.append(row("aquagis, 1,000,000 points", best_run(run_aquagis, survey, ours, 1), base))
    header = ("Run", "Processor (s)", "Wall (s)", "Peak memory (MB)", "Processor time, relative")
    print_table(header, rows)
