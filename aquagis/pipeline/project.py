"""A pipeline file, read and checked, with the standard, catalogue and prices that it names."""

from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from pyproj import CRS

from aquagis.costs.leopold import Impact, read_impacts
from aquagis.costs.prices import PriceList, read_prices
from aquagis.design.basis import Basis
from aquagis.errors import InputError, Place, suggestion
from aquagis.findings import Finding, Findings, warning
from aquagis.geometry.crs import keeps_lengths, parse_crs, unit_length
from aquagis.hydraulics.friction import friction_law
from aquagis.hydraulics.hand.study import method_names
from aquagis.settings.design import DemandSettings
from aquagis.settings.file import Settings
from aquagis.settings.toml_file import TomlFile
from aquagis.standards import find_data
from aquagis.standards.catalog import read_catalog
from aquagis.standards.standard import Default, Rate, Standard, apply_standard, read_standard

__all__ = ["Project", "load_project"]


@dataclass(frozen=True, eq=False)
class Project:
    file: TomlFile
    settings: Settings  # with the standard's values filled in
    crs: CRS | None
    standard: Standard
    defaults: tuple[Default, ...]
    basis: Basis
    prices: PriceList
    impacts: list[Impact]
    data_files: dict[str, Path]
    findings: Findings

    def place(self, *keys: str | int) -> Place:
        return self.file.place(*keys)

    @property
    def has_system(self) -> bool:
        return bool(self.settings.mains or self.settings.networks)


def load_project(path: Path | str) -> Project:
    """Read a pipeline file, and refuse any mistake in it that can be seen without the survey."""
    file = TomlFile.read(Path(path))
    if isinstance(version := file.data.get("format", 1), int) and version > 1:
        raise InputError("newer-format", file.place("format"), version=version)
    given = file.validate(Settings)
    crs = parse_crs(given.project.crs, file.place("project", "crs"))
    if crs is not None and (crs.is_geographic or unit_length(crs) != 1):
        raise InputError("crs-not-metric", file.place("project", "crs"), name=crs.name)
    if crs is not None and not keeps_lengths(crs):
        raise InputError("crs-stretches", file.place("project", "crs"), name=crs.name)
    files = {file.path.name: file.path}

    def data(kind: str, name: str, *keys: str) -> Path:
        found = find_data(kind, name, file.path.parent, file.place(*keys))
        files[f"{kind}:{found.name}"] = found
        return found

    standard = read_standard(data("rules", given.project.standard, "project", "standard"))
    settings, defaults = apply_standard(given, standard)
    demand, used = _with_tables(settings.demand, standard, file)
    defaults = (*(d for d in defaults if d.key not in {entry.key for entry in used}), *used)
    settings = settings.model_copy(update={"demand": demand})
    _check_system(settings, file)
    options = settings.hydraulics
    method_names(options.methods, file.place("hydraulics", "methods"))
    constants = options.constants and (
        options.constants[0],
        options.constants[1],
        options.constants[2],
    )
    friction = (
        "hazen-williams"
        if constants and "friction" not in options.model_fields_set
        else options.friction
    )
    law = friction_law(
        friction,
        temperature=options.temperature_c,
        constants=constants or None,
        place=file.place("hydraulics", "friction"),
    )
    catalog = read_catalog(data("catalogs", settings.pipes.catalog, "pipes", "catalog"))
    catalog.material(settings.pipes.material, file.place("pipes", "material"))
    basis = Basis(
        law,
        catalog,
        settings.rules,
        demand,
        options,
        settings.pipes,
        settings.pumping,
        settings.layout.zone_inlets,
        file.place("pipes"),
        settings.costs,
    )
    prices = read_prices(data("prices", settings.costs.prices, "costs", "prices"))
    findings: list[Finding] = []
    if catalog.currency and prices.currency and catalog.currency != prices.currency:
        if "prices" in settings.costs.model_fields_set:
            raise InputError(
                "currencies-differ",
                file.place("costs", "prices"),
                one=catalog.currency,
                other=prices.currency,
            )
        prices = PriceList({})  # better unpriced than priced in another country's money
    if catalog.assumed:
        findings.append(warning("catalog-assumed", file=catalog.place, columns=catalog.assumed))
    matrix = settings.environment.matrix
    impacts = read_impacts(files.setdefault(matrix, file.beside(matrix))) if matrix else []
    return Project(
        file,
        settings,
        crs,
        standard,
        _in_use(defaults, settings),
        basis,
        prices,
        impacts,
        files,
        tuple(findings),
    )


def _in_use(defaults: tuple[Default, ...], settings: Settings) -> tuple[Default, ...]:
    """Leave out the defaults of parts that this project does not have."""
    demand, works = settings.demand, settings.works
    unused = {
        "persons_per_dwelling": demand.population,
        "growth_percent": len(demand.censuses) > 1
        or demand.growth not in ("simple", "arithmetic", "geometric"),
        "deaths net_migration": demand.births is None,
        "min_fire_pressure_m": not demand.fire_lps,
        "pumping_starts": not works.hourly_demand,
        "chlorine_mg_l chlorine_percent": not works.chlorination,
        "tablet_g": works.chlorination != "tablets",
        "drip_tank_l refill_days": works.chlorination != "drip",
        "maintenance_percent administration_percent tariff_step": settings.costs.operator_per_month
        is None,
    }
    names = {name for group, idle in unused.items() if idle for name in group.split()}
    return tuple(default for default in defaults if default.key.partition(".")[2] not in names)


def _with_tables(
    demand: DemandSettings, standard: Standard, file: TomlFile
) -> tuple[DemandSettings, list[Default]]:
    """Look up the supply and the other users in the standard's tables."""
    used = []

    def look_up(table: dict[str, Rate], name: str, label: str, *keys: str | int) -> float:
        if name not in table:
            raise InputError(
                "unknown-name", file.place("demand", *keys), name=name, hint=suggestion(name, table)
            )
        used.append(Default(label, table[name].value, table[name].source, table[name].confirmed))
        return table[name].value

    users = []
    for n, user in enumerate(demand.users):
        if user.supply_lpd is None and user.kind is None:
            raise InputError(
                "missing-key", file.place("demand", "users", n), name="kind / supply_lpd"
            )
        litres = user.supply_lpd or look_up(
            standard.users, user.kind or "", f"demand.users.{user.kind}", "users", n, "kind"
        )
        users.append(user.model_copy(update={"supply_lpd": litres}))
    update: dict[str, object] = {"users": users}
    if demand.supply and "supply_lpd" not in demand.model_fields_set:
        update["supply_lpd"] = look_up(
            standard.supply, demand.supply, "demand.supply_lpd", "supply"
        )
    return demand.model_copy(update=update), used


def _check_system(settings: Settings, file: TomlFile) -> None:
    """Refuse names that are repeated, unknown or unused, and mains that go round in a circle."""
    seen: set[str] = set()
    for section in ("sources", "boxes", "tanks"):
        for n, item in enumerate(getattr(settings, section)):
            if item.name in seen:
                raise InputError("repeated-row", file.place(section, n, "name"), name=item.name)
            seen.add(item.name)

    def known(name: str, among: list[str], *keys: str | int) -> None:
        if name not in among:
            raise InputError(
                "unknown-name", file.place(*keys), name=name, hint=suggestion(name, among)
            )

    sources, boxes, tanks = (
        [item.name for item in items]
        for items in (settings.sources, settings.boxes, settings.tanks)
    )
    upstream: dict[str, list[str]] = {}
    lines: list[str] = []
    for n, main in enumerate(settings.mains):
        known(main.start, sources + boxes + tanks, "mains", n, "from")
        known(main.end, tanks + boxes, "mains", n, "to")
        lines.append(f"{main.start} - {main.end}")
        if main.start in upstream.setdefault(main.end, []):
            raise InputError("repeated-row", file.place("mains", n), name=lines[-1])
        upstream[main.end].append(main.start)
    for n, network in enumerate(settings.networks):
        known(network.tank, tanks, "networks", n, "tank")
        if network.name in lines:
            raise InputError("repeated-row", file.place("networks", n, "name"), name=network.name)
        if (network.layout == "drawn") != bool(network.layers):
            raise InputError(
                "missing-key",
                file.place("networks", n),
                name="layers" if not network.layers else 'layout = "drawn"',
            )
        lines.append(network.name)
    try:
        TopologicalSorter(upstream).prepare()
    except CycleError as fault:
        raise InputError("cycle", file.place("mains"), names=fault.args[1]) from None
    starts = {main.start for main in settings.mains} | {
        network.tank for network in settings.networks
    }
    for section, names in (("sources", sources), ("boxes", boxes), ("tanks", tanks)):
        for n, name in enumerate(names):
            if not (all if section == "boxes" else any)((name in starts, name in upstream)):
                raise InputError("not-connected", file.place(section, n), name=name)
