"""The sheets of the civil works."""

import itertools

import pytest

from tests.export.drawings.reading import (
    CENT,
    layer,
    series,
)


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
    for work in ("Captación", "Tanque y su clorador", "Paso aéreo"):
        assert any(title.startswith(work) for title in titles)
    assert all(len(page.layout.query("DIMENSION")) >= 2 for page in series(output("aldea"), "OC"))


def test_an_elevated_tank_stands_on_a_dimensioned_tower(output):
    out = output("pueblo")
    (tank,) = layer(out, "nodes").query("use == 'elevated'").itertuples()
    texts = next(page.texts for page in series(out, "OC") if "ELEVACIÓN" in page.texts)
    assert f"{tank.head_m - tank.ground_m:.2f}" in texts
    assert f"Cota de terreno {tank.ground_m:.2f}" in texts


def test_a_tank_has_its_materials_and_the_sizes_of_its_pipes(output):
    out = output("aldea")
    nodes, pipes = layer(out, "nodes"), layer(out, "pipes")
    (tank,) = nodes.id[nodes.kind == "tank"]
    (inlet,) = pipes["size"][pipes.to_node.isin(nodes.id[nodes.feeds == tank])]
    (outlet,) = pipes["size"][pipes.from_node == tank]
    text = " ".join(next(p.texts for p in series(out, "OC") if p.title["TITLE"].startswith("Tanq")))
    assert f"Ingreso Ø{inlet}" in text and f"canastilla Ø{outlet}" in text
    assert "f'c = 210" in text and "fy = 2810" in text


def test_a_section_and_its_plan_have_one_scale(output):
    for page in series(output("aldea"), "OC"):
        under = dict(itertools.pairwise(page.texts))
        assert under.get("CORTE") == under.get("PLANTA")
