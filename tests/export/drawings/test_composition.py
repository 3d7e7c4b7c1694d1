"""The label placer, the tables and the cutting into sheets, on harder inputs than any sample."""

import itertools

import numpy as np
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from aquagis.export.drawings.canvas import Canvas, Text
from aquagis.export.drawings.labels import Placer
from aquagis.export.drawings.sheet import Paper, table_sheets
from aquagis.export.drawings.sheet_layout import cover
from aquagis.language import Words

places = st.tuples(st.floats(0, 80), st.floats(0, 60))
names = st.text("NP0123456789=. ÑØ", min_size=1, max_size=20).filter(str.strip)


@given(st.lists(st.tuples(names, places, places), max_size=40))
def test_placed_labels_never_meet_nor_leave_their_box(wanted):
    canvas = Canvas()
    placer = Placer(canvas, (0, 0, 80, 60))
    for name, start, end in wanted:
        if not placer.along([name], shapely.LineString([start, end]), "0"):
            placer.beside([name, name], start, "0")
    boxes = [shapely.Polygon(item.corners) for item in canvas.items if isinstance(item, Text)]
    assert all(shapely.box(0, 0, 80, 60).contains(box) for box in boxes)
    assert not any(a.intersects(b) for a, b in itertools.combinations(boxes, 2))


def _windows(shapes):
    size = np.array([25, 20])
    ways = cover(np.array(shapes), size, 1)
    return [shapely.box(*(way - size / 2).T, *(way + size / 2).T) for way in ways]


@given(st.lists(st.tuples(places, places, st.booleans()), min_size=1, max_size=8))
def test_sheets_cover_every_shape_and_never_overlap(ends):
    lines = [(shapely.LineString([a, np.add(b, 0.01)]), wide) for a, b, wide in ends]
    shapes = [line.buffer(9) if wide else line for line, wide in lines]
    for windows in _windows(shapes):
        assert shapely.union_all(shapely.buffer(windows, 1e-6)).covers(shapes).all()
        assert all((a & b).area < 1e-6 for a, b in itertools.combinations(windows, 2))


def test_sheets_follow_a_corridor_that_runs_aslant():
    corridor = shapely.LineString([(0, 0), (190, 100)]).buffer(1)
    assert len(_windows([corridor])[0]) == 8  # the fewest that its length allows


@settings(max_examples=8)
@given(st.integers(1, 400), st.sampled_from(["A0", "A1", "A2", "A3"]))
def test_a_long_table_flows_over_sheets_and_loses_no_row(count, size):
    rows = [[f"N{n}", "a long remark " * (n % 9)] for n in range(count)]
    paper = Paper(size)
    sheets = table_sheets(paper, Words("en"), [("Nodes", [["Id", "Remark"], *rows])], "CU")
    texts = [item for sheet in sheets for item in sheet.items if isinstance(item, Text)]
    assert [it.text for it in texts if it.text[1:].isdigit()] == [row[0] for row in rows]
    area = shapely.box(*paper.area).buffer(1e-6)
    assert all(area.contains(shapely.Point(text.at)) and text.height >= 2.5 for text in texts)
