"""Plan-and-profile sheets and cross-sections, against the layers and a known plane."""

import math
import re

import numpy as np
import pytest

from aquagis.language import Words
from tests.export.drawings.reading import (
    CENT,
    SAMPLES,
    layer,
    number,
    series,
    station,
)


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
        surface = np.maximum(ground, bands["invert"])  # the pipe, where it spans a gully
        assert bands["pressure"] == pytest.approx(bands["head"] - surface, abs=3 * CENT)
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


@pytest.mark.parametrize("name", SAMPLES)
def test_the_pipe_lengths_of_all_the_profile_sheets_add_up_to_those_of_their_lines(output, name):
    lengths = []
    for page in series(output(name), "PP"):
        lengths += map(float, re.findall(r"L=(\S+) m  Q=", " ".join(page.texts)))
        keyed = (page.row(label) for label in page.labels if label.text.isdigit())
        lengths += [float(row[4]) for row in keyed if len(row) == 6 and "Ø" in row[3]]
    lines = layer(output(name), "pipes").query("role != 'network'")
    assert sum(lengths) == pytest.approx(lines.length_m.sum(), abs=CENT * len(lengths))
