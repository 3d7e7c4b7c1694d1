"""Make the README's two pictures from a run of the Lluta sample. Needs Poppler's pdftoppm."""

import argparse
import subprocess
from io import BytesIO
from pathlib import Path

import ezdxf
from PIL import Image

IMAGES = Path(__file__).parent / "images"
SHEET = "RD-1"
HEIGHT = 1000  # pixels


def plotted(drawings: Path) -> Image.Image:
    """Return one sheet. Layouts and pages are in the same order, after the model's tab."""
    page = str(ezdxf.readfile(drawings / "plans.dxf").layouts.names_in_taborder().index(SHEET))
    command = ["pdftoppm", "-png", "-r", "130", "-f", page, "-l", page, drawings / "plans.pdf"]
    return Image.open(BytesIO(subprocess.check_output(command)))


def save_small(image: Image.Image, name: str) -> None:
    size = round(image.width * HEIGHT / image.height), HEIGHT
    small = image.convert("RGB").resize(size, Image.Resampling.LANCZOS)
    small.quantize(128, Image.Quantize.MAXCOVERAGE).save(IMAGES / name, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", nargs="?", type=Path, default=Path("out/lluta"))
    out = parser.parse_args().out
    IMAGES.mkdir(exist_ok=True)
    save_small(plotted(out / "drawings"), "sheet.png")
    save_small(Image.open(out / "maps" / "isobars.png"), "isobars.png")


if __name__ == "__main__":
    main()
