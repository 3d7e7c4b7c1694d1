"""Other people's field files, against the answers that the corpus records for them."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest

from aquagis.ingest.line_file import read_line
from aquagis.ingest.plan_position import Siting
from aquagis.ingest.survey import SurveyOptions
from aquagis.terrain.alignment import Alignment
from aquagis.terrain.surface import SurfaceOptions, build_ground
from tests.field_files import crs, found, plan, read

FOOT = 0.3048


@pytest.fixture
def inspect(cli, corpus):
    def facts(name, *options):
        reply = cli("inspect", corpus / "field" / name, "--json", *options)
        assert reply.status == 0, reply.err
        return json.loads(reply.out)

    return facts


def codes(facts):
    return {finding["code"] for finding in facts["findings"]}


def test_every_point_table_gives_its_count_order_and_extent(inspect, corpus):
    truths = json.loads((corpus / "field/points/truth.json").read_text())
    assert len(truths) == 7
    for name, truth in truths.items():
        in_feet, in_degrees = "feet" in name, "lonlat" in name
        facts = inspect(f"points/{name}", *(["--units", "ft"] if in_feet else []))
        assert (facts["points"], facts["order"]) == (truth["points"], truth["order"]), name
        assert ("order-assumed" in codes(facts)) == truth["ambiguous"], name
        keys = ("longitude", "latitude") if in_degrees else ("easting", "northing")
        for key, axis in zip((*keys, "elevation"), "enz", strict=True):
            expected = np.multiply(truth[axis], FOOT if in_feet else 1)
            assert facts[key] == pytest.approx(expected, abs=1e-6 if in_degrees else 1e-3), name


def test_real_blunders_are_found_and_a_real_zero_is_not_one(inspect):
    park = inspect("points/us_park_pnezd_feet_headerless.asc", "--units", "ft")
    spikes = [item["message"] for item in park["findings"] if item["code"] == "elevation-spike"]
    assert [message.split(",")[0] for message in spikes] == ["Point 379"]
    assert "mixed-coordinates" in codes(inspect("points/br_road_axis_mixed_utm_local.txt"))
    assert codes(inspect("points/br_rural_local_xyz_negz.csv")) == {"surface-trimmed"}


@pytest.mark.parametrize(
    ("name", "layers", "lots", "area", "labels"),
    [
        ("cz_cadastre_small_r12.dxf", "21900,20602,20502,20600", 14, (177_238, 0.5), 13),
        ("cz_cadastre_small_r12.dxf", None, 14, (177_238, 0.5), 13),
        ("ph_single_lot_mm_r2004.dxf", None, 1, (541.5, 0.05), 1),
        ("ph_single_lot_mm_r2004.dxf", "p09,vp", 1, (541.5, 0.05), 1),
        ("es_parcel_as_hatch_r2004.dxf", None, 1, (7047.2, 0.05), 0),
    ],
)
def test_drawn_plans_give_their_lots(inspect, name, layers, lots, area, labels):
    facts = inspect(f"plans/{name}", *(["--layers", layers] if layers else []))
    assert (facts["lots"], len(facts["labels"])) == (lots, labels)
    assert facts["lot_area_m2"] == pytest.approx(area[0], abs=area[1])


def test_recifes_lots_and_streets(corpus):
    folder, siting = corpus / "field/plans", Siting(project=crs("EPSG:31985"))
    areas = [lot.shape.area for lot in plan(folder / "recife_parcels.geojson", siting).lots]
    assert len(areas) == 1183
    assert np.percentile(areas, [0, 50, 100]) == pytest.approx([16.6, 247.6, 11_762.4], abs=0.05)
    axes = plan(folder / "recife_streets_clipped.geojson", siting, street_layers=None)
    assert not axes.lots
    assert sum(Alignment.through(s.xy).length for s in axes.streets) == pytest.approx(20_003, abs=1)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("plans/in_town_scheme_exploded_r2010.dxf", "exploded text"),
        ("raw/leica_gsi16_gurob.gsi", "343 records"),
        ("raw/nikon_raw_v200.raw", "Nikon RAW"),
        ("raw/carlson_traverse.rw5", "RW5"),
    ],
)
def test_files_that_must_be_refused(cli, corpus, name, cause):
    reply = cli("inspect", corpus / "field" / name)
    assert reply.status == 2
    assert cause in reply.err


def test_instrument_files(inspect, corpus):
    assert inspect("raw/leica_gsi8_ertola.gsi")["points"] == 689
    assert inspect("raw/sokkia_sdr33.sdr")["points"] == 12
    first = read(corpus / "field/raw/leica_gsi8_ertola.gsi").xyz[0]
    assert first == pytest.approx([515.836, 525.871, 3.079])


@pytest.mark.parametrize(
    ("name", "shape", "levels", "voids"),
    [
        ("recife_srtm_4326.tif", (592, 460), [-38, 115], 0),
        ("peru_coast_valley_utm18s.tif", (182, 286), [22, 306], 473),
        ("peru_andes_aster_utm18s.tif", (932, 785), [3390, 5011], 0),
    ],
)
def test_rasters(inspect, name, shape, levels, voids):
    facts = inspect(f"dem/{name}")
    assert (facts["rows"], facts["columns"]) == shape
    assert (facts["elevation"], facts["voids"]) == (levels, voids)


def test_landxml_points_alignments_and_parcels(inspect):
    partridge = inspect("landxml/c3d2007_partridge_survey.xml")
    assert partridge["points"] == 2896
    assert np.divide(partridge["easting"], FOOT) == pytest.approx([27682.476, 33182.697], abs=1e-3)
    road = inspect("landxml/c3d2023_alignment_profile.xml")["alignments"]["Main Road"]
    assert road == pytest.approx(2455.4976 * FOOT, abs=2e-3)
    subdivision = inspect("landxml/ldd2005_subdivision.xml")
    assert (subdivision["points"], subdivision["faces"], subdivision["lots"]) == (639, 1284, 82)
    assert subdivision["alignments"]["loop"] == pytest.approx(7494.1736 * FOOT, abs=1e-3)


def test_land_desktops_parcel_areas_are_reproduced(corpus):
    path = corpus / "field/landxml/ldd2005_subdivision.xml"
    parcels = ElementTree.parse(path).iterfind(".//{*}Parcel")
    stated = {parcel.get("name"): float(parcel.get("area")) for parcel in parcels}
    result = plan(path)
    assert "outlines-dropped" in found(result)
    for lot in result.lots:
        assert lot.shape.area / FOOT**2 == pytest.approx(stated[lot.label], rel=1e-4)


def test_land_desktops_439_ground_profile_points_are_reproduced(corpus):
    path = corpus / "field/landxml/ldd2005_subdivision.xml"
    survey = read(path, surface="EG")
    ground = build_ground(survey, SurfaceOptions())
    assert ground.surfaces[0].area / FOOT**2 == pytest.approx(9_742_293.95, abs=0.01)
    misses = []
    for alignment in ElementTree.parse(path).iterfind(".//{*}Alignment"):
        line = read_line(path, alignment.get("name"), survey, SurveyOptions())
        profile = ground.profile(Alignment(line.xy, line.stations))
        for listed in alignment.iterfind(".//{*}ProfSurf[@name='eg']/{*}PntList2D"):
            stations, levels = np.array(listed.text.split(), dtype=float).reshape(-1, 2).T * FOOT
            misses.extend(profile.ground_at(stations) - levels)
    assert len(misses) == 439
    assert np.abs(misses).max() < 0.01
