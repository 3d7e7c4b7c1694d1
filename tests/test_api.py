"""The public interface. A name, argument or field may be added here, but never changed."""

import inspect

import geopandas
import pytest
import typer

import aquagis
from aquagis.cli.app import build_app
from aquagis.settings.file import Settings
from aquagis.settings.toml_file import section_of
from tests.conftest import ROOT
from tests.sites import write_town

SIGNATURES = {
    "run": ["path", "out", "only"],
    "load_project": ["path"],
    "read_site": ["project"],
    "build_terrain": ["site"],
    "lay_out": ["site", "terrain"],
    "assign_demand": ["layout"],
    "design_pipes": ["loading", "progress"],
    "complete": ["loading", "hydraulics"],
}
MEMBERS = {
    "Design": {"findings", "ok", "summary", "tables", "write"},
    "Finding": {"at", "message", "record", "remedy"},
    "AquagisError": {"describe"},
    "InputError": {"describe"},
}
FIELDS = {
    "points": "id elev_m code",
    "contours": "elev_m major",
    "lots": "id label area_m2 dwellings",
    "services": "lot pipe length_m ground_m press_m static_m reducer",
    "nodes": "id name kind zone ground_m demand_lps head_m press_m static_m",
    "pipes": "id from_node to_node role length_m material size class rating_m bore_mm "
    "flow_lps veloc_ms loss_m cost",
    "fittings": "id kind size",
    "isobars": "scenario zone press_m",
    "findings": "code severity message",
}


def test_the_public_names_and_their_arguments():
    assert set(aquagis.__all__) == {*SIGNATURES, *MEMBERS, "__version__"}
    for name, arguments in SIGNATURES.items():
        assert list(inspect.signature(getattr(aquagis, name)).parameters) == arguments
    for name, members in MEMBERS.items():
        assert members <= set(dir(getattr(aquagis, name)))


def flags_of(command, name):
    if hasattr(command, "commands"):
        for word, inner in command.commands.items():
            yield from flags_of(inner, f"{name} {word}")
    else:
        yield name, {item.opts[0] for item in command.params if item.opts[0].startswith("-")}


def keys_of(model, path):
    yield f"[{path}]", {field.alias or name for name, field in model.model_fields.items()}
    for name, field in model.model_fields.items():
        if inner := section_of(field.annotation):
            yield from keys_of(inner, f"{path}.{name}".lstrip("."))


def test_commands_flags_and_keys_are_those_pinned():
    """Add a new name to the list. Never take one out."""
    lines = (ROOT / "tests/public_names.txt").read_text("utf-8").splitlines()
    pinned = {owner: set(names.split()) for owner, names in (line.split(":") for line in lines)}
    today = [*flags_of(typer.main.get_command(build_app()), "aquagis"), *keys_of(Settings, "")]
    assert dict(today) == pinned


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return write_town(tmp_path_factory.mktemp("town"))


def test_tables_are_geodataframes_whose_fields_fit_a_shapefile(site):
    design = aquagis.run(site)
    for name, fields in FIELDS.items():
        assert set(fields.split()) <= set(design.tables[name].columns)
    for table in design.tables.values():
        assert isinstance(table, geopandas.GeoDataFrame)
        assert table.crs.to_epsg() == 32718
        assert all(field.isascii() and len(field) <= 10 for field in table.columns)
    assert sorted(path.suffix for path in site.parent.iterdir()) == [".csv", ".dxf", ".toml"]


def test_the_stages_alone_give_what_run_gives(site):
    read = aquagis.read_site(aquagis.load_project(site))
    loading = aquagis.assign_demand(aquagis.lay_out(read, aquagis.build_terrain(read)))
    design = aquagis.complete(loading, aquagis.design_pipes(loading))
    assert design.summary == aquagis.run(site).summary
