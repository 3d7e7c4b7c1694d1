"""The GeoPackage, shapefiles, rasters and KMZ, reopened."""

import zipfile
from xml.etree import ElementTree

import numpy as np
import pyogrio
import pytest
import rasterio
import shapely
from pyproj import CRS

from aquagis.export.gis.files import write_shapefiles
from aquagis.results.layer import layer_of
from tests.export.conftest import AWKWARD
from tests.export.drawings.reading import SAMPLES, layer

PROMISED = {
    "points": "id elev_m code",
    "contours": "elev_m major",
    "lots": "id label area_m2 dwellings",
    "services": "lot pipe length_m ground_m press_m static_m reducer",
    "nodes": "id name kind zone ground_m demand_lps head_m press_m static_m",
    "pipes": "id from_node to_node role length_m material size class rating_m bore_mm flow_lps "
    "veloc_ms loss_m cost",
    "fittings": "id kind size",
    "isobars": "scenario zone press_m",
    "findings": "code severity message",
}
KML = "{http://www.opengis.net/kml/2.2}"


@pytest.mark.parametrize("name", PROMISED)
def test_layers_have_their_promised_fields(output, name):
    assert set(PROMISED[name].split()) <= set(layer(output("lluta"), name).columns)


@pytest.mark.parametrize("name", [*SAMPLES, "variant", "model", "surface"])
def test_shapefiles_hold_what_the_geopackage_holds(output, name):
    out = output(name)
    names = {name for name, _ in pyogrio.list_layers(out / "gis" / "design.gpkg")}
    assert {path.stem for path in (out / "gis" / "shp").glob("*.shp")} == names
    for each in names:
        whole, path = layer(out, each), out / "gis" / "shp" / f"{each}.shp"
        shapes = pyogrio.read_dataframe(path)
        assert list(shapes.columns) == list(whole.columns)
        assert path.with_suffix(".cpg").read_text() == "UTF-8"
        assert (shapes.crs and shapes.crs.to_epsg()) == (whole.crs and whole.crs.to_epsg())
        assert shapes.length.to_numpy() == pytest.approx(whole.length.to_numpy(), nan_ok=True)
        assert whole.geometry.dropna().is_valid.all(), each
        for field in whole.columns.drop("geometry"):
            if whole[field].dtype.kind in "fb":
                expected = whole[field].to_numpy(float)
                assert shapes[field].to_numpy(float) == pytest.approx(expected, nan_ok=True)
            else:
                for short, full in zip(shapes[field].fillna(""), whole[field], strict=True):
                    assert short == full or (short[-1] == "…" and full.startswith(short[:-1]))


def test_accents_and_awkward_names_survive_and_a_local_grid_claims_no_system(output):
    folder = output("variant") / "gis"
    names = set(pyogrio.read_dataframe(folder / "shp" / "nodes.shp").name)
    assert {AWKWARD["source"], AWKWARD["tank"]} <= names
    assert not list(folder.rglob("*.prj")) and not (folder / "design.kmz").exists()


def test_text_too_long_for_a_shapefile_is_cut_visibly_between_letters(tmp_path):
    notes = layer_of("Point", [shapely.Point(0, 0)] * 2, {"note": (str, ["ñ" * 300, "ñ" * 100])})
    write_shapefiles({"notes": notes}, CRS("EPSG:32718"), tmp_path)
    assert list(pyogrio.read_dataframe(tmp_path / "notes.shp").note) == ["ñ" * 125 + "…", "ñ" * 100]


def test_the_dem_of_a_plane_is_that_plane(output):
    with rasterio.open(output("surface") / "gis" / "dem.tif") as dem:
        heights = dem.read(1, masked=True)
        rows, columns = np.nonzero(~np.ma.getmaskarray(heights))
        east = np.array(dem.xy(rows, columns)[0])
        assert dem.crs.to_epsg() == 32718
    assert np.abs(heights.compressed() - (1000 + (east - 500_000) / 2)).max() < 1e-3


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize(
    ("file", "field"), [("pressure", "press_m"), ("pressure_static", "static_m")]
)
def test_pressure_rasters_agree_with_the_meters(output, name, file, field):
    services = layer(output(name), "services")
    meters = [line.coords[-1] for line in services.geometry]
    with rasterio.open(output(name) / "gis" / f"{file}.tif") as raster:
        sampled = np.ma.concatenate(list(raster.sample(meters, masked=True)))
    assert sampled.count() > 0.9 * len(meters)
    # A cell's middle is up to a metre or two from the meter, on sloping ground.
    assert np.quantile(np.abs(sampled - services[field].to_numpy()).compressed(), 0.95) < 0.4


def placemarks(out):
    with zipfile.ZipFile(out / "gis" / "design.kmz") as archive:
        marks = ElementTree.fromstring(archive.read("doc.kml")).iter(f"{KML}Placemark")
    return {mark.findtext(f"{KML}name"): mark.findtext(f".//{KML}coordinates") for mark in marks}


def test_the_kmz_is_in_longitude_and_latitude(output):
    out = output("lluta")
    marks, nodes = placemarks(out), layer(out, "nodes").to_crs(4326)
    assert set(layer(out, "pipes").id) <= set(marks)
    tank = nodes[nodes.name == "R1"].geometry.iloc[0]
    assert [*map(float, marks["R1"].split(","))] == pytest.approx([tank.x, tank.y], abs=1e-6)
    assert tank.distance(shapely.Point(-72.01, -16.01)) < 0.02  # Lluta, in Arequipa


def test_a_survey_alone_gets_a_kmz_of_its_contours(output):
    assert "1200.0" in placemarks(output("surface"))
