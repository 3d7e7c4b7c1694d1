"""What the sheets print is what the layers hold, and nothing needed is left out."""

import itertools
import math
import re
from collections import Counter

import pytest
import shapely

from aquagis.language import Words
from tests.export.drawings.reading import (
    CENT,
    SAMPLES,
    document,
    layer,
    number,
    pages,
    series,
    window_of,
)
from tests.export.report.reading import sheets_of

DESIGNS = (*SAMPLES, "recife")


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
def test_every_leg_of_a_fitting_diagram_has_its_size_and_pipe(output, name):
    pipes, nodes = layer(output(name), "pipes"), set(layer(output(name), "fittings").node)
    wanted = Counter(
        (f"Ø{pipe['size']}", pipe.id)
        for _, pipe in pipes.iterrows()
        for node in (pipe.from_node, pipe.to_node)
        if node in nodes
    )
    labels = (label for page in series(output(name), "DN") for label in page.labels)
    texts = [label.text for label in labels if label.layer == "AP-TUBERIA-TEXTO"]
    assert Counter(zip(texts[::2], texts[1::2], strict=True)) == wanted


def test_a_pump_is_lettered_with_the_total_head_of_its_calculation(output):
    out = output("pueblo")
    rows = itertools.chain(*sheets_of(out / "report" / "calculations.xlsx").values())
    heads = {f"{row[3]:.2f}" for row in rows if row[0] == "Altura dinámica total"}
    lettered = re.findall(r"ADT=(\S+) m", " ".join(pages(out)[0].texts))
    assert len(heads) == 2 and set(lettered) == heads


@pytest.mark.parametrize("name", DESIGNS)
def test_every_service_has_its_lot_and_length(output, name):
    out = output(name)
    labels = layer(out, "lots").set_index("id").label
    words = " ".join(" ".join(t for page in _with_tables(out, "CD") for t in page.texts).split())
    for service in layer(out, "services").itertuples():
        label, length = labels[service.lot], f"{service.length_m:.1f}"
        row = " ".join(filter(None, [service.lot, label, service.pipe, length]))
        assert f"{label or service.lot} {length} m" in words or row in words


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
    (key, *_) = pages(output(name))
    for page, window in zip(series(output(name), "RD"), windows, strict=True):
        codes = [key.on_ground(label.at) for label in key.labels if label.text == page.code]
        assert shapely.contains_xy(window, codes).any()  # the key plan numbers its frame
    assert shapely.union_all(shapely.buffer(windows, 0.01)).contains(network)
    assert all(a.intersection(b).area < 1 for a, b in itertools.combinations(windows, 2))


def test_a_sketched_model_is_given_no_scale(output):
    for page in pages(output("model")):
        assert page.title["SCALE"] == "Not to scale"
        assert any(text.startswith("Schematic") for text in page.texts)


def test_a_model_is_not_said_to_be_at_its_peak_hour(output):
    texts = [text for page in pages(output("model")) for text in page.texts]
    assert "Isobars: The model's demands" in texts and "peak" not in " ".join(texts).lower()
