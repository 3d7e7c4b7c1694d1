"""The DXF and the PDF as files: valid, complete, and saying the same."""

import itertools
import re
import shutil
import subprocess
from collections import Counter

import ezdxf
import numpy as np
import pyogrio
import pytest
import shapely
from PIL import Image

from tests.export.conftest import AWKWARD
from tests.export.drawings.reading import SAMPLES, document, layer, pages, series, window_of

EVERY = (*SAMPLES, "variant", "model", "surface", "profile")
PIPES = ("AP-CONDUCCION", "AP-ADUCCION", "AP-RED")
needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler's tools")


@pytest.mark.parametrize("name", EVERY)
def test_the_audit_finds_nothing(output, name):
    audit = ezdxf.readfile(output(name) / "drawings" / "plans.dxf").audit()
    assert not audit.errors and not audit.fixes


@pytest.mark.parametrize("name", EVERY)
def test_tables_and_names_keep_to_the_dxf_reference(output, name):
    doc = document(output(name))
    assert doc.units == ezdxf.units.M
    for record in itertools.chain(doc.layers, doc.linetypes, doc.styles):
        assert re.fullmatch(r"[\w-]+", record.dxf.name)
    for own in doc.layers:
        assert own.dxf.lineweight in ezdxf.const.VALID_DXF_LINEWEIGHT_VALUES
        assert own.dxf.linetype in doc.linetypes
    for layout in doc.layouts:
        assert {entity.dxf.layer for entity in layout} <= {
            "VIEWPORTS",
            *(it.dxf.name for it in doc.layers),
        }
        for line in layout.query("LWPOLYLINE"):
            assert len(line) > 1
            assert line.dxf.flags & ezdxf.const.LWPOLYLINE_PLINEGEN  # or dashed curves look solid
    for block in doc.blocks:
        declared = block.block.dxf.flags & ezdxf.const.BLK_NON_CONSTANT_ATTRIBUTES
        assert bool(declared) == bool(block.query("ATTDEF"))


@pytest.mark.parametrize("name", ["lluta", "variant"])
def test_every_handle_is_its_own_and_under_the_seed(output, name):
    lines = (output(name) / "drawings" / "plans.dxf").read_text("utf-8").split("\n")
    tags = zip(lines[::2], lines[1::2], strict=False)
    seed, *handles = (int(value, 16) for code, value in tags if int(code or 0) in (5, 105))
    assert len(set(handles)) == len(handles) and max(handles) < seed


@pytest.mark.parametrize("name", SAMPLES)
def test_gdal_reads_the_model_at_true_coordinates(output, name, monkeypatch):
    out = output(name)
    monkeypatch.setenv("DXF_ENCODING", "UTF-8")
    drawn = pyogrio.read_dataframe(out / "drawings" / "plans.dxf")
    drawn = drawn[drawn.PaperSpace != 1]  # GDAL reads the first sheet too
    pipes, lots = drawn[drawn.Layer.isin(PIPES)], drawn[drawn.Layer == "CAT-LOTE"]
    assert len(pipes) == len(layer(out, "pipes"))
    assert len(lots) == len(layer(out, "lots"))
    assert pipes.length.sum() == pytest.approx(layer(out, "pipes").length.sum(), abs=0.01)
    assert pipes.total_bounds == pytest.approx(layer(out, "pipes").total_bounds, abs=1e-3)
    contours = drawn[drawn.Layer.isin(["TOP-CURVA-MENOR", "TOP-CURVA-MAESTRA"])]
    heights = shapely.get_coordinates(contours.geometry, include_z=True)[:, 2]
    assert set(heights) == set(layer(out, "contours").elev_m)
    assert drawn.Text.str.contains("Ø").any()


@pytest.mark.parametrize("name", SAMPLES)
def test_a_design_has_every_kind_of_sheet_in_order(output, name):
    kinds = [kind for kind, _ in itertools.groupby(page.code[:2] for page in pages(output(name)))]
    assert kinds[:10] == ["PC", "TP", "PP", "RD", "IS", "IE", "CD", "DN", "DT", "OC"]


@pytest.mark.parametrize("name", [*SAMPLES, "surface", "profile"])
def test_viewports_are_at_the_standard_scale_that_the_title_block_states(output, name):
    sheets = pages(output(name))
    for number, page in enumerate(sheets, 1):
        assert page.title["SHEET"] == page.code
        assert re.findall(r"\d+", page.title["NUMBER"]) == [str(number), str(len(sheets))]
        assert (page.layout.dxf.paper_width, page.layout.dxf.paper_height) == (841, 594)
        if page.viewport is not None:
            stated = re.search(r"1:(\d+)", page.title["SCALE"])[1]
            assert stated.rstrip("0") in ("1", "125", "15", "2", "25", "3", "4", "5", "6", "75")
            assert 1000 / page.viewport.get_scale() == pytest.approx(int(stated))


@pytest.mark.parametrize("name", ["lluta", "variant", "profile"])
def test_grid_values_and_north_agree_with_the_viewport_however_it_is_turned(output, name):
    for page in pages(output(name)):
        if page.viewport is None:
            continue
        window = window_of(page.viewport)
        values = [label for label in page.labels if re.fullmatch(r"[EN] \d+", label.text)]
        assert {label.text[0] for label in values} == {"E", "N"}
        for label in values:
            on_edge = np.clip(label.at, window.bounds[:2], window.bounds[2:])
            ground = page.on_ground(on_edge)["EN".index(label.text[0])]
            assert ground == pytest.approx(float(label.text[2:]), abs=0.01)
        east, north = page.on_paper((0, 1000)) - page.on_paper((0, 0))
        arrow = np.radians(page.layout.query("INSERT[name=='AP_NORTH']").first.dxf.rotation)
        assert np.exp(1j * arrow) * 1j == pytest.approx(
            complex(east, north) / np.hypot(east, north)
        )


def test_symbols_are_blocks_that_carry_their_features_id(output):
    out = output("lluta")
    fittings = layer(out, "fittings").set_index("id")
    valves = document(out).modelspace().query("INSERT[name=='AP_GATE-VALVE']")
    assert len(valves) > 3
    for valve in valves:
        fitting = fittings.loc[valve.get_attrib_text("ID")]
        assert (fitting.kind, fitting["size"]) == ("gate-valve", valve.get_attrib_text("SIZE"))


@needs_poppler
@pytest.mark.parametrize("name", ["lluta", "aldea", "model", "profile"])
def test_each_page_of_the_pdf_has_the_lettering_of_its_layout(output, name):
    pdf = output(name) / "drawings" / "plans.pdf"
    text = subprocess.check_output(["pdftotext", "-raw", "-enc", "UTF-8", pdf, "-"]).decode()
    for plotted, page in zip(text.split("\f")[:-1], pages(output(name)), strict=True):
        plotted = plotted.replace("ﬁ", "fi").replace("ﬂ", "fl")
        letters = [Counter(re.findall(r"\w", it)) for it in (plotted, "".join(page.texts))]
        assert letters[0] == letters[1], page.code


@needs_poppler
def test_the_pdf_is_vector_and_has_the_pipes_where_a_turned_viewport_shows_them(output, tmp_path):
    out = output("lluta")
    pdf, page = out / "drawings" / "plans.pdf", series(out, "PP")[0]
    assert len(subprocess.check_output(["pdfimages", "-list", pdf]).splitlines()) == 2
    number = str(pages(out).index(page) + 1)
    options = ["-f", number, "-l", number, "-r", "50.8", "-singlefile"]  # two dots to the mm
    subprocess.run(["pdftoppm", *options, pdf, tmp_path / "page"], check=True)
    image = np.array(Image.open(tmp_path / "page.ppm")).astype(int)
    main = layer(out, "pipes").query("role == 'main'").geometry.iloc[0]
    assert 10 < page.viewport.dxf.view_twist_angle < 350
    for share in (0.13, 0.52, 0.87):
        x, y = page.on_paper(main.interpolate(share, normalized=True).coords[0])
        red, _, blue = image[int(2 * (594 - y)), int(2 * x)]
        assert blue - red > 60


def test_awkward_names_stay_text(output):
    out = output("variant")
    stored = pages(out)[0].layout.query("INSERT[name=='AP_TITLE']").first
    # In single-line text, %%% is a percent sign and "^ " a caret; a backslash is itself.
    decoded = stored.get_attrib_text("PROYECTO").replace("%%%", "%").replace("^ ", "^")
    assert decoded == AWKWARD["project"]
    texts = pages(out)[0].texts
    assert any(AWKWARD["tank"] in text for text in texts)
    assert any(AWKWARD["source"].upper() in text for text in texts)


@needs_poppler
def test_awkward_names_stay_text_in_the_pdf(output):
    pdf = output("variant") / "drawings" / "plans.pdf"
    text = subprocess.check_output(["pdftotext", "-l", "1", "-enc", "UTF-8", pdf, "-"]).decode()
    assert AWKWARD["project"] in text and AWKWARD["tank"] in text
