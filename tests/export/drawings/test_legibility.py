"""Labels meet nothing, stay on the sheet and are large enough, as measured from the DXF."""

import numpy as np
import pytest
import shapely

from tests.export.drawings.reading import (
    SAMPLES,
    colliding,
    document,
    layer,
    pages,
    series,
    window_of,
)

EVERY = (*SAMPLES, "variant", "model", "surface", "profile", "recife")


@pytest.mark.parametrize("name", EVERY)
def test_under_one_label_in_a_hundred_collides_on_any_sheet(output, name):
    for page in pages(output(name)):
        assert len(colliding(page)) < 0.01 * len(page.labels), (page.code, colliding(page))


def test_the_measure_of_collisions_sees_one(output):
    page = pages(output("model"))[0]
    doubled = type(page)(page.code, None, [*page.labels, page.labels[0]], {}, None)
    assert len(colliding(doubled)) == 2


@pytest.mark.parametrize("name", [*SAMPLES, "recife"])
def test_no_label_of_the_network_plan_covers_a_pipe(output, name):
    pipes = layer(output(name), "pipes").union_all()
    for page in series(output(name), "RD"):
        window = window_of(page.viewport)
        drawn = shapely.transform(pipes, lambda xy, on=page.on_paper: np.array([*map(on, xy)]))
        boxes = [label.box for label in page.labels if label.box.intersects(window)]
        assert shapely.contains(window, boxes).all()
        assert not shapely.intersects(drawn, boxes).any()


def _points(entity):
    if entity.dxftype() == "LWPOLYLINE":
        return list(entity.vertices())
    if entity.dxftype() == "HATCH":
        return [vertex[:2] for path in entity.paths for vertex in path.vertices]
    if entity.dxftype() == "LINE":
        return [entity.dxf.start.vec2, entity.dxf.end.vec2]
    if entity.dxftype() in ("INSERT", "DIMENSION"):
        return [point for part in entity.virtual_entities() for point in _points(part)]
    return []


@pytest.mark.parametrize("name", EVERY)
def test_nothing_is_outside_the_frame_or_over_the_title_block(output, name):
    for page in pages(output(name)):
        width, height = page.layout.dxf.paper_width, page.layout.dxf.paper_height
        frame = shapely.box(20, 10, width - 10, height - 10).buffer(0.01)
        points = [tuple(point) for entity in page.layout for point in _points(entity)]
        assert shapely.contains_xy(frame, points).all(), page.code
        assert shapely.contains(frame, [label.box for label in page.labels]).all(), page.code
        block = page.layout.query("INSERT[name=='AP_TITLE']").first
        taken = shapely.MultiPoint([tuple(point) for point in _points(block)]).envelope
        loose = [entity.dxf.insert.vec2 for entity in page.layout.query("TEXT MTEXT")]
        assert not shapely.contains_xy(taken, [tuple(at) for at in loose]).any(), page.code


@pytest.mark.parametrize("name", [*SAMPLES, "recife"])
def test_lettering_on_a1_is_large_enough_to_print_on_a3(output, name):
    for page in pages(output(name)):
        # The title block's captions, on layer 0, are smaller.
        small = [it.text for it in page.labels if it.height < 2.49 and it.layer != "0"]
        assert not small, page.code


def test_lettering_on_a3_is_at_least_1_8_mm(output):
    for page in series(output("variant"), "RD"):
        assert (page.layout.dxf.paper_width, page.layout.dxf.paper_height) == (420, 297)
        assert min(label.height for label in page.labels) == pytest.approx(1.8, abs=0.01)


@pytest.mark.parametrize("name", SAMPLES)
def test_no_two_lines_of_a_legend_look_alike_in_monochrome(output, name):
    layers = document(output(name)).layers
    for page in pages(output(name)):
        strokes = [line for line in page.layout.query("LWPOLYLINE") if len(line) == 2]
        samples = {it.dxf.layer for it in strokes if round(it[1][0] - it[0][0], 3) == 14}
        pens = [layers.get(name).dxf for name in samples]
        assert len({(pen.lineweight, pen.linetype) for pen in pens}) == len(pens), page.code
