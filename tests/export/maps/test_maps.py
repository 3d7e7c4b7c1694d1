import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image, ImageColor

from aquagis.export.colours import ramp
from tests.export.conftest import AWKWARD
from tests.export.drawings.reading import SAMPLES, layer

needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler's tools")
OF_A_NETWORK = {"isobars", "isobars_static", "pipes"}
# Colour vision without red or green cones, on linear RGB (Viénot, Brettel and Mollon, 1999).
VISIONS = {
    "normal": np.eye(3),
    "protanopia": [[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.004, -0.004, 1]],
    "deuteranopia": [[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]],
}


def text_of(out, name):
    command = ["pdftotext", "-raw", "-enc", "UTF-8", out / "maps" / f"{name}.pdf", "-"]
    return " ".join(subprocess.check_output(command).decode().split())


@pytest.mark.parametrize(
    ("name", "maps"),
    [
        ("lluta", {"terrain", *OF_A_NETWORK}),
        ("aldea", {"terrain", "system", *OF_A_NETWORK}),
        ("model", OF_A_NETWORK),
        ("surface", {"terrain"}),
        ("profile", {"terrain"}),
    ],
)
def test_each_map_is_written_as_a_picture_and_a_pdf(output, name, maps):
    folder = output(name) / "maps"
    assert {path.stem for path in folder.iterdir()} == maps
    for stem in maps:
        assert (folder / f"{stem}.pdf").read_bytes().rstrip().endswith(b"%%EOF")
        image = np.array(Image.open(folder / f"{stem}.png").convert("RGB")).astype(int)
        assert max(image.shape) > 1900
        assert (np.ptp(image, axis=2) > 25).mean() > 0.001  # the share in colour


@pytest.mark.parametrize("vision", VISIONS)
def test_bands_darken_steadily_for_any_colour_vision(vision):
    linear = (np.array([ImageColor.getrgb(it) for it in ramp(12, whiten=0.3)]) / 255) ** 2.2
    luminance = linear @ np.transpose(VISIONS[vision]) @ [0.2126, 0.7152, 0.0722]
    assert np.diff(116 * np.cbrt(luminance)).max() < -1.5  # in CIE lightness


@pytest.mark.parametrize("name", SAMPLES)
def test_the_largest_band_is_painted_in_its_colour(output, name):
    areas = layer(output(name), "bands").query("scenario == 'peak'").dissolve("from_m").area
    image = np.array(Image.open(output(name) / "maps" / "isobars.png").convert("RGB"))
    colours = map(ImageColor.getrgb, ramp(len(areas), whiten=0.3))
    painted = np.array([(image == colour).all(axis=2).sum() for colour in colours])
    assert painted / painted.sum() == pytest.approx((areas / areas.sum()).to_numpy(), abs=0.06)


@needs_poppler
def test_the_isobar_map_states_its_case_limit_extremes_and_scale(output):
    out = output("lluta")
    served, text = layer(out, "services").press_m, text_of(out, "isobars")
    extremes = f"Mínima servida: {served.min():.1f} m", f"Máxima servida: {served.max():.1f} m"
    for expected in ("Hora punta", "menos de 5 m", "100 m", "UTM zone 18S", *extremes):
        assert expected in text
    assert "más de 50 m" in text_of(out, "isobars_static")


@needs_poppler
def test_awkward_names_stay_text_and_a_sketch_is_called_one(output):
    text = text_of(output("variant"), "pipes")
    assert AWKWARD["project"] in text and AWKWARD["source"] in text
    assert "Schematic" in text_of(output("model"), "pipes")
