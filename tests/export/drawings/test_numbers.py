"""What the sheets print is what the layers hold, and nothing needed is left out."""

import itertools
import math
import re
from collections import Counter

import numpy as np
import pytest
import shapely

from aquagis.language import Words
from tests.export.drawings.reading import (
    SAMPLES,
    document,
    layer,
    number,
    pages,
    series,
    station,
    window_of,
)

DESIGNS = (*SAMPLES, "recife")
CENT = 0.00501  # half the last printed figure


def _with_tables(out, letters):
    return series(out, letters) + series(out, "CU")


def _keyed(sheets, first, width):
    """Return the rows of keyed tables; one may be followed on its line by another table's."""
    return [row[:width] for page in sheets for row in page.rows(first) if len(row) >= width]


@pytest.mark.parametrize("name", DESIGNS)
def test_every_node_of_the_network_has_its_level_head_and_pressure(output, name):
    out = output(name)
    nodes, pipes = layer(out, "nodes"), layer(out, "pipes").query("role == 'network'")
    sheets, printed = _with_tables(out, "RD"), {}
    for page in sheets:
        for first, ground, head in zip(page.labels, page.texts[1:], page.texts[2:], strict=False):
            if found := re.fullmatch(r"(\S+) P=\S+", first.text):
                values = number(ground), number(head), number(first.text)
                printed[found[1]] = values, page, first.at
    wanted = nodes[nodes.id.isin([*pipes.from_node, *pipes.to_node]) & (nodes.kind == "junction")]
    for node in wanted.itertuples():
        if node.id in printed:
            values, page, at = printed[node.id]
            assert math.dist(page.on_paper(node.geometry.coords[0]), at) < 50
        else:
            values = max(_keyed(sheets, node.id, 6), key=lambda row: "." in row[1])[3:]
        truth = node.ground_m, node.head_m, node.press_m
        assert list(map(float, values)) == pytest.approx(truth, abs=CENT), node.id


@pytest.mark.parametrize("name", DESIGNS)
def test_every_pipe_of_the_network_has_its_length_size_and_class(output, name):
    sheets = _with_tables(output(name), "RD")
    words = " ".join(" ".join(text for page in sheets for text in page.texts).split())
    for _, pipe in layer(output(name), "pipes").query("role == 'network'").iterrows():
        product = f"{pipe.material} Ø{pipe['size']} {pipe['class']}"
        label = f"{pipe.id} L={pipe.length_m:.2f} {product} "
        row = f"{pipe.id} {pipe.from_node} {pipe.to_node} {pipe.length_m:.2f} {product} "
        assert label in words + " " or row in words


@pytest.mark.parametrize("name", ["lluta", "model"])
def test_flow_arrows_point_downstream(output, name):
    pipes = layer(output(name), "pipes")
    arrows = document(output(name)).modelspace().query("INSERT[name=='AP_FLOW']")
    assert len(arrows) >= 0.8 * len(pipes)
    for arrow in arrows:
        at = shapely.Point(arrow.dxf.insert.vec2)
        pipe = pipes.loc[pipes.distance(at).idxmin()]
        turn = math.radians(arrow.dxf.rotation)
        ahead = shapely.Point(at.x + 0.01 * math.cos(turn), at.y + 0.01 * math.sin(turn))
        assert (pipe.geometry.project(ahead) - pipe.geometry.project(at)) * pipe.flow_lps > 0


@pytest.mark.parametrize("name", SAMPLES)
def test_quantities_and_the_fitting_schedule_agree_with_the_layers(output, name):
    out, words = output(name), Words("es")
    sheets = _with_tables(out, "RD")
    for key, length in (
        layer(out, "pipes").groupby(["material", "size", "class"]).length_m.sum().items()
    ):
        assert ["{} Ø{} {}".format(*key), f"{length:.2f}"] in _keyed(
            sheets, "{} Ø{} {}".format(*key), 2
        )
    fittings, sheets = layer(out, "fittings"), _with_tables(out, "DN")
    for (kind, size), count in fittings.groupby(["kind", "size"]).size().items():
        assert [words(f"s-{kind}"), size, str(count)] in _keyed(sheets, words(f"s-{kind}"), 3)
    sketched = Counter()
    for text in (text for page in series(out, "DN") for text in page.texts if " × " in text):
        count, what = text.split(" × ")
        sketched[what] += int(count)
    at_nodes = fittings[fittings.node != ""]
    kinds = (words(f"s-{kind}") for kind in at_nodes.kind)
    assert sketched == Counter(map("{} {}".format, kinds, at_nodes["size"]))


@pytest.mark.parametrize("name", DESIGNS)
def test_every_service_has_its_lot_and_length(output, name):
    out = output(name)
    labels = layer(out, "lots").set_index("id").label
    words = " ".join(" ".join(t for page in _with_tables(out, "CD") for t in page.texts).split())
    for service in layer(out, "services").itertuples():
        label, length = labels[service.lot], f"{service.length_m:.1f}"
        row = " ".join(filter(None, [service.lot, label, service.pipe, length]))
        assert f"{label or service.lot} {length} m" in words or row in words


def _bands(page):
    """Return the values of each band, in the order of their stations."""
    headings = {label.text: label for label in page.labels if label.text.isupper()}
    words, found = Words("es"), {}
    for band in ("station", "ground", "invert", "cut", "head", "pressure", "static"):
        texts = page.row(headings[words(f"band-{band}").upper()])[1:]
        texts = [text for text in texts if re.fullmatch(r"[-+.\d]+", text)]
        found[band] = np.array([*map(station if band == "station" else float, texts)])
    return found


@pytest.mark.parametrize("name", SAMPLES)
def test_profile_bands_add_up_and_end_on_the_nodes_of_their_line(output, name):
    out = output(name)
    pipes, nodes = (
        layer(out, "pipes").query("role != 'network'"),
        layer(out, "nodes").set_index("id"),
    )
    drawn = [_bands(page) for page in series(out, "PP")]
    for bands in drawn:
        ground = bands["ground"]
        assert bands["pressure"] == pytest.approx(bands["head"] - ground, abs=3 * CENT)
        assert bands["cut"] == pytest.approx((ground - bands["invert"]).clip(0), abs=3 * CENT)
    ends = np.array([[values[-1] for values in bands.values()] for bands in drawn])
    for _, line in pipes.groupby(["role", "line"]):
        last = nodes.loc[line.to_node.iloc[-1]]
        truth = [line.length.sum(), last.ground_m, last.head_m, last.press_m, last.static_m]
        assert np.abs(ends[:, [0, 1, 4, 5, 6]] - truth).max(axis=1).min() < CENT


@pytest.mark.parametrize("name", SAMPLES)
def test_air_valves_and_wash_outs_of_mains_are_flagged(output, name):
    out, words = output(name), Words("es")
    mains = layer(out, "pipes").query("role != 'network'").id
    fittings = layer(out, "fittings")
    flags = [text for page in series(out, "PP") for text in page.texts if "Ø" in text]
    for kind in ("air-valve", "wash-out"):
        count = ((fittings.kind == kind) & fittings["pipe"].isin(mains)).sum()
        assert sum(text.startswith(words(f"s-{kind}")) for text in flags) == count


def test_a_steep_profile_steps_its_datum_and_is_drawn_to_its_scales(output):
    (page,) = series(output("profile"), "PP")
    horizontal, vertical = map(int, re.findall(r"1:(\d+)", page.title["SCALE"]))
    datums = [label for label in page.labels if label.text.startswith("Datum")]
    lines = [
        np.array(list(it.vertices()))
        for it in page.layout.query("LWPOLYLINE[layer=='PER-TERRENO']")
    ]
    assert len(datums) == len(lines) - 1 > 1  # one line is the legend's
    for datum, xy in zip(datums, lines, strict=False):
        stations = (xy[:, 0] - lines[0][0, 0]) * horizontal / 1000
        levels = number(datum.text) + (xy[:, 1] - (datum.at[1] - 2.6)) * vertical / 1000
        assert levels == pytest.approx(1005 + stations * 440 / math.hypot(880, 20), abs=0.01)


def test_cross_sections_come_on_request(output):
    assert not series(output("lluta"), "ST")
    texts = [text for page in series(output("profile"), "ST") for text in page.texts]
    stations = [station(text) for text in texts if re.fullmatch(r"\d\+[\d.]+", text)]
    assert stations == pytest.approx([*range(0, 801, 100), math.hypot(880, 20)], abs=CENT)


def test_contour_values_spot_levels_and_benchmarks_lie_on_the_surveyed_plane(output):
    sheets = series(output("surface"), "TP")
    values = [(page, it) for page in sheets for it in page.labels if it.layer == "TOP-CURVA-TEXTO"]
    assert len(values) > 10
    for page, label in values:
        height = 1000 + (page.on_ground(label.at)[0] - 500_000) / 2
        assert float(label.text) == pytest.approx(height, abs=0.01)
    spots = [text.split(": ") for page in sheets for text in page.texts if re.match(r"\d+: ", text)]
    assert len(spots) > 10
    assert all(float(level) == 1000 + (int(point) - 1) % 31 * 15 for point, level in spots)
    assert ["40", "BM1", "8000030.000", "500240.000", "1120.000"] in _keyed(sheets, "40", 5)


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(("letters", "scenario"), [("IS", "peak"), ("IE", "static")])
def test_isobar_plans_print_their_lines_values_and_the_extremes(output, name, letters, scenario):
    out = output(name)
    lines = layer(out, "isobars").query(f"scenario == '{scenario}'")
    served = layer(out, "services")["press_m" if scenario == "peak" else "static_m"]
    for page in series(out, letters):
        values = [label for label in page.labels if label.layer == "AP-ISOBARA-TEXTO"]
        assert len(values) > 3
        for label in values:
            own = lines[lines.press_m == float(label.text)]
            assert own.distance(shapely.Point(page.on_ground(label.at))).min() < 0.01
        assert f"Mínima servida: {served.min():.1f} m." in page.texts
        assert f"Máxima servida: {served.max():.1f} m." in page.texts


@pytest.mark.parametrize("name", ["lluta", "variant"])
def test_dimensions_are_true_and_give_the_tank_its_volume(output, name):
    page = next(page for page in series(output(name), "OC") if "23 m³" in " ".join(page.texts))
    sizes = set()
    for dimension in page.layout.query("DIMENSION"):
        metres = dimension.get_measurement() * dimension.override().get("dimlfac")
        (text,) = (part for part in dimension.virtual_entities() if part.dxftype() == "MTEXT")
        assert float(text.plain_text()) == pytest.approx(metres, abs=CENT)
        sizes.add(round(metres, 2))
    assert {1.55, 3.9} <= sizes  # 3.9² × 1.55 = 23.6 m³


def test_each_work_has_its_sheet(output):
    titles = [page.title["TITLE"] for page in series(output("aldea"), "OC")]
    for work in ("Captación", "Tanque", "Clora", "Paso aéreo"):
        assert any(title.startswith(work) for title in titles)
    assert all(len(page.layout.query("DIMENSION")) >= 2 for page in series(output("aldea"), "OC"))


@pytest.mark.parametrize("name", ["aldea", "variant", "recife"])
def test_the_index_lists_every_sheet_and_match_lines_answer_each_other(output, name):
    out = output(name)
    listed = set()
    for text in (text for page in series(out, "PC") for text in page.texts):
        if found := re.fullmatch(r"([A-Z]{2})-(\d+)(?: … \1-(\d+))?", text):
            numbers = range(int(found[2]), int(found[3] or found[2]) + 1)
            listed |= {f"{found[1]}-{n}" for n in numbers}
    assert listed == {page.code for page in pages(out)}
    matches = {
        (page.code, text.split()[-1])
        for page in pages(out)
        for text in page.texts
        if text.startswith(("EMPALME", "MATCH"))
    }
    assert matches and matches == {(second, first) for first, second in matches}


@pytest.mark.parametrize("name", ["variant", "recife"])
def test_the_sheets_of_a_plan_cover_the_network_without_overlap(output, name):
    windows = [
        shapely.Polygon([*map(page.on_ground, window_of(page.viewport).exterior.coords)])
        for page in series(output(name), "RD")
    ]
    network = layer(output(name), "pipes").query("role == 'network'").union_all()
    assert len(windows) > 1
    assert shapely.union_all(shapely.buffer(windows, 0.01)).contains(network)
    assert all(a.intersection(b).area < 1 for a, b in itertools.combinations(windows, 2))


def test_a_sketched_model_is_given_no_scale(output):
    for page in pages(output("model")):
        assert page.title["SCALE"] == "Not to scale"
        assert any(text.startswith("Schematic") for text in page.texts)
