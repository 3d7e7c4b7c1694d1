import math

import numpy as np
import pytest

from aquagis.ingest.landxml import LandXml
from aquagis.ingest.plan_position import Siting
from aquagis.terrain.surface import SurfaceOptions, build_ground
from tests.field_files import found, landxml, plan, read, refusal, write

# A kite split along its long diagonal, which Delaunay would not choose, and one hidden face.
SURFACE = """<Surfaces><Surface name="EG"><Definition surfType="TIN"><Pnts>
<P id="5">0 0 10</P><P id="6">-10 50 20</P><P id="7">0 100 10</P><P id="8">10 50 20</P>
<P id="9">40 100 10</P></Pnts><Faces><F>5 6 7</F><F>5 8 7</F><F i="1">7 8 9</F></Faces>
</Definition></Surface></Surfaces>"""
BEND = """<Alignments><Alignment name="Eje" staStart="1000"><CoordGeom>
<Line><Start>0 0</Start><End>0 100</End></Line>
<Curve rot="ccw"><Start>0 100</Start><Center>50 100</Center><End>50 150</End></Curve>
</CoordGeom></Alignment></Alignments>"""
PARCEL = """<Parcels><Parcel name="7"><CoordGeom>
<IrregularLine><Start>0 0</Start><End>100 100</End><PntList2D>0 0 0 100 100 100</PntList2D>
</IrregularLine><Curve rot="ccw"><Start>100 100</Start><Center>0 100</Center><End>0 0</End></Curve>
</CoordGeom></Parcel></Parcels>"""


@pytest.fixture
def file(tmp_path):
    return lambda body, unit="meter": write(tmp_path / "site.xml", landxml(body, unit))


def test_a_surface_keeps_its_faces_and_skips_invisible_ones(file):
    ground = build_ground(read(file(SURFACE)), SurfaceOptions())
    assert ground.elevation([[50, 0], [90, 20]]) == pytest.approx([10, np.nan], nan_ok=True)


def test_breaklines_on_a_ready_made_surface_are_not_dropped_in_silence(file):
    ground = build_ground(read(file(SURFACE)), SurfaceOptions(breakline_codes=["BORDE"]))
    assert "breaklines-unused" in found(ground)


def test_one_of_several_surfaces_is_chosen_by_name(file):
    path = file(SURFACE + SURFACE.replace("EG", "FG").replace(" 10<", " 15<"))
    assert found(read(path))["surface-assumed"]["names"] == ["EG", "FG"]
    assert read(path, surface="FG").mesh.xyz[0, 2] == 15
    assert refusal(read, path, surface="GG").code == "unknown-name"


def test_points_without_a_name_of_their_own_are_all_kept(file):
    points = '<CgPoint>1 2 3</CgPoint><CgPoint>4 5 6</CgPoint><CgPoint name="A">7 8 9</CgPoint>'
    survey = read(file(f"<CgPoints>{points}</CgPoints>", "foot"))
    assert survey.xyz / 0.3048 == pytest.approx(np.array([[2, 1, 3], [5, 4, 6], [8, 7, 9]]))


def test_an_alignment_is_stationed_along_its_true_arcs(file):
    (figure,) = LandXml(file(BEND)).figures("Alignment")
    assert figure.stations[[0, -1]] == pytest.approx([1000, 1100 + 25 * math.pi], abs=1e-9)
    assert np.hypot(*(figure.xy[1:] - [100, 50]).T) == pytest.approx(50)


def test_a_clothoid_follows_its_series(file):
    """With R = 200 and L = 100, x = s - s^5 / 40 A^4 and y = s^3 / 6 A^2 - s^7 / 336 A^6."""
    spiral = """<Spiral rot="ccw" length="100" radiusStart="INF" radiusEnd="200">
    <Start>0 0</Start><End>8.29620 99.37681</End></Spiral>"""
    (figure,) = LandXml(file(f"<Alignment><CoordGeom>{spiral}</CoordGeom></Alignment>")).figures(
        "Alignment"
    )
    middle = [np.interp(50, figure.stations, axis) for axis in figure.xy.T]
    assert middle == pytest.approx([49.9805, 1.0414], abs=1e-3)


@pytest.mark.parametrize("units", [None, "ft"])
def test_a_parcel_has_its_true_area_and_is_converted_once(file, units):
    (lot,) = plan(file(PARCEL, "foot"), Siting(units=units)).lots
    assert lot.label == "7"
    assert lot.shape.area == pytest.approx(2500 * math.pi * 0.3048**2, rel=2e-5)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (landxml(SURFACE)[:-30], "bad-xml"),
        (landxml(SURFACE.replace("5 6 7", "5 6 77")), "bad-face"),
        (landxml(SURFACE, "cubit"), "no-units"),
        (landxml(BEND), "no-ground"),
        (
            '<!DOCTYPE a [<!ENTITY b "bb"><!ENTITY c "&b;&b;">]><LandXML>&c;</LandXML>',
            "xml-entities",
        ),
    ],
)
def test_faults_are_refused(tmp_path, text, code):
    assert refusal(read, write(tmp_path / "site.xml", text)).code == code
