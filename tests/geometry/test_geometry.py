import cmath
import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from aquagis.arrays import chainage
from aquagis.errors import Place
from aquagis.geometry.arcs import bulged_polyline
from aquagis.geometry.crs import crs_name, fits, in_metres, reproject, utm_zone
from aquagis.geometry.noding import close_gaps, linestrings, loose_ends
from aquagis.geometry.similarity import Similarity, fit_similarity
from tests.field_files import ORIGIN, crs, refusal


@given(bulge=st.floats(0.01, 3), side=st.sampled_from([1, -1]))
def test_a_bulge_gives_the_arcs_length_and_rise(bulge, side):
    arc = bulged_polyline(np.array([[0, 0, side * bulge], [10, 0, 0]]), closed=False)
    sweep = 4 * math.atan(bulge)
    radius = 5 / math.sin(sweep / 2)
    sagitta = radius * (1 - math.cos(math.radians(0.25)))  # of a chord of half a degree
    assert chainage(arc)[-1] == pytest.approx(sweep * radius, rel=4e-6)
    assert (-side * arc[:, 1]).max() == pytest.approx(5 * bulge, abs=sagitta)


@given(scale=st.floats(0.001, 10), turn=st.floats(-3, 3))
def test_a_similarity_is_recovered_from_its_points(scale, turn):
    true = Similarity(cmath.rect(scale, turn), complex(*ORIGIN))
    drawn = np.array([[0, 0], [1000, 100], [300, 900.0]])
    fit = fit_similarity(drawn, true(drawn))
    assert (fit.scale, fit.degrees) == pytest.approx((scale, math.degrees(turn)), abs=1e-6)
    assert fit.inverse()(true(drawn)) == pytest.approx(drawn, abs=1e-4)


def test_only_gaps_within_the_tolerance_are_closed():
    drawn = [[(0, 0), (30, 0)], [(10, 0.2), (10, 9)], [(20, 0.8), (20, 9)]]
    lines, closed = close_gaps(linestrings(np.array(drawn)), 0.3)
    ends = loose_ends(lines)[0].tolist()
    assert (closed, [10, 0.2] in ends, [20, 0.8] in ends) == (1, False, True)
    assert shapely.length(lines).sum() == pytest.approx(30 + 9 + 8.2)


@pytest.mark.parametrize("name", ["EPSG:32718", "GTM", "local"])
def test_a_systems_name_reads_back(name):
    assert crs(crs_name(crs(name))) == crs(name)


@pytest.mark.parametrize("name", ["EPSG:99999", "UTM", "EPSG:5703"])
def test_an_unknown_or_vertical_system_is_refused(name):
    assert refusal(crs, name).code == "unknown-crs"


def test_zones():
    assert [utm_zone(*at).to_epsg() for at in ((-90.5, 14.6), (-66, -17))] == [32615, 32720]


@pytest.mark.parametrize(
    "name",
    [
        "EPSG:32718",
        crs("EPSG:32718").to_wkt("WKT1_ESRI"),
        "+proj=tmerc +lon_0=-74 +x_0=500000 +y_0=10000000 +datum=WGS84",
    ],
    ids=["code", "prj", "custom"],
)
def test_a_system_has_a_range_however_it_is_written(name):
    assert fits(crs(name), *ORIGIN)
    assert not fits(crs(name), *ORIGIN[::-1])


def test_a_system_in_feet_keeps_its_projection_in_metres():
    feet = crs("EPSG:2264")
    xy = np.array([[1_454_000.0, 538_000.0]])
    assert reproject(xy, feet, in_metres(feet), Place())[0] == pytest.approx(xy * 1200 / 3937)


def test_a_place_outside_the_target_zone_is_refused():
    madrid = np.array([[-3.7, 40.4]])
    fault = refusal(reproject, madrid, crs("EPSG:4326"), crs("EPSG:32718"), Place())
    assert fault.code == "cannot-reproject"
