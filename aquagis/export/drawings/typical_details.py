"""Typical details, from the project's own cover, sizes and thrusts."""

import shapely

from aquagis.costs.quantities import trench_width
from aquagis.design.fittings import Fitting
from aquagis.export.drawings.detail import Detail, detail_sheets
from aquagis.export.drawings.lettering import fixed
from aquagis.export.drawings.sheet import Sheet, Table
from aquagis.export.drawings.studio import Studio
from aquagis.language import Words
from aquagis.layout.system import Pipe
from aquagis.results.outcome import Dossier

__all__ = ["typical_sheets"]

_TRENCHES = {"mains": ("main", "feeder"), "network": ("network",)}
_BOXED = ("gate-valve", "air-valve", "wash-out", "reducing-valve")
_CHAMBERS = ("break", "collecting", "splitting")
_SELECTED_FILL = 0.3  # over the crown


def typical_sheets(studio: Studio, dossier: Dossier) -> list[Sheet]:
    words, hydraulics = studio.words, dossier.hydraulics
    system, basis = hydraulics.system, hydraulics.model.basis
    details, tables = list[Detail](), list[Table]()
    buried = [pipe for pipe in system.pipes if not pipe.crossing and not pipe.existing]
    for key, roles in _TRENCHES.items():
        if pipes := [pipe for pipe in buried if pipe.role in roles]:
            largest = max(pipes, key=lambda pipe: pipe.laid.outside)
            details.append(_trench(words, key, largest, basis.cover(largest), dossier))
    if system.services:
        details.append(_service(words, basis.rules.street_cover_m))
    for kind in _BOXED:
        if valves := [fitting for fitting in hydraulics.fittings if fitting.kind == kind]:
            sizes = list(dict.fromkeys(valve.size for valve in valves))
            cover = max(basis.cover(system.pipes[valve.pipe]) for valve in valves)
            details.append(_valve_box(words, kind, sizes, cover))
    if any(node.use in _CHAMBERS for node in system.nodes):
        details.append(_chamber(words))
        tables.append(_chamber_table(studio))
    if blocks := [fitting for fitting in hydraulics.fittings if fitting.kind == "thrust-block"]:
        details.append(_thrust_block(words, max(blocks, key=lambda block: block.thrust), dossier))
        tables.append(_block_table(words, blocks))
    if not details:
        return []
    sheets = detail_sheets(studio, "DT", words("sheet-details"), details)
    for sheet in sheets:
        sheet.notes.append(words("note-typical"))
    sheets[-1].tables += tables
    return sheets


def _chamber_table(studio: Studio) -> Table:
    """List each chamber with the size of its inlet and the pressures at which water arrives."""
    words, layers = studio.words, studio.outcome.layers
    nodes = {node["id"]: node for _, node in layers["nodes"].rows()}
    feeds = {node["id"]: node["feeds"] for node in nodes.values() if node["feeds"]}
    feeds |= dict(zip(layers["devices"]["from_node"], layers["devices"]["to_node"], strict=True))
    rows = []
    for _, pipe in layers["pipes"].rows():
        for inlet in (nodes[pipe["from_node"]], nodes[pipe["to_node"]]):
            chamber = nodes.get(feeds.get(inlet["id"], ""))
            if chamber and chamber["use"] in _CHAMBERS:
                values = (chamber["ground_m"], inlet["press_m"], inlet["static_m"])
                name = chamber["name"] or chamber["id"]
                rows.append([name, f"Ø{pipe['size']}", *map(fixed, values)])
    columns = ("name", "size", "ground_m", "press_m", "static_m")
    return words("chamber-inlets"), [[words(f"h-{column}") for column in columns], *rows]


def _block_table(words: Words, blocks: list[Fitting]) -> Table:
    rows = []
    for side in sorted({round(block.side, 2) for block in blocks}):
        thrusts = [block.thrust for block in blocks if round(block.side, 2) == side]
        rows.append([fixed(side), str(len(thrusts)), fixed(max(thrusts) / 1000, 1)])
    return words("s-thrust-block"), [[words("h-side"), words("h-count"), words("h-thrust")], *rows]


def _trench(words: Words, key: str, pipe: Pipe, cover: float, dossier: Dossier) -> Detail:
    costs, outside = dossier.settings.costs, pipe.laid.outside
    half, crown = trench_width(outside, costs) / 2, -cover
    bed, floor = crown - outside, crown - outside - costs.bedding_m
    selected, centre = min(crown + _SELECTED_FILL, -0.05), (0, crown - outside / 2)
    detail = Detail(words(f"detail-trench-{key}"))
    detail.box("DET-RELLENO", -half, floor, half, bed, filled=True)
    detail.fill(shapely.box(-half, selected, half, 0), "earth")
    around_pipe = shapely.box(-half, bed, half, selected) - shapely.Point(centre).buffer(
        outside / 2
    )
    detail.fill(around_pipe, "selected")
    detail.ground((-half - 0.35, 0), (half + 0.35, 0))
    detail.line("DET-CONTORNO", [(-half, 0), (-half, floor), (half, floor), (half, 0)])
    for level in (bed, selected):
        detail.line("GEN-TEXTO", [(-half, level), (half, level)])
    detail.circle("PER-TUBERIA", centre, outside / 2)
    detail.call((half / 2, selected / 2), words("call-backfill"))
    detail.call((half / 2, (crown + selected) / 2), words("call-selected"))
    detail.call((outside / 2, centre[1]), words("call-largest", pipe=pipe.laid.label))
    detail.call((half / 2, (bed + floor) / 2), words("call-bedding", depth=costs.bedding_m))
    detail.measure((-half, floor), (half, floor), "below")
    detail.measure((-half, 0), (0, crown), "left")
    detail.measure((-half, 0), (-half, floor), "left", 1)
    return detail


def _service(words: Words, cover: float) -> Detail:
    """Drawn short, and without its length: that is each lot's own."""
    detail, length, buried, shallow = Detail(words("detail-service")), 2.2, 0.25 - cover, -0.2
    detail.ground((-0.5, 0), (length - 0.5, 0))
    detail.ground((length + 0.1, 0), (length + 0.8, 0))
    detail.circle("PER-TUBERIA", (0, -cover - 0.05), 0.05)
    detail.box("DET-CONTORNO", -0.08, -cover - 0.12, 0.08, -cover + 0.03)
    rising = [(length - 1.0, buried), (length - 0.55, shallow), (length + 0.7, shallow)]
    detail.pipe((0, -cover), (0.3, buried), *rising)
    detail.box("DET-CONTORNO", length - 0.5, -0.32, length + 0.1, 0)
    detail.circle("DET-CONTORNO", (length - 0.2, shallow), 0.07)
    detail.valve(0.5, buried, 0.06)
    detail.valve(length - 0.39, shallow, 0.06)
    detail.line("GEN-EMPALME", [(length + 0.3, 0.5), (length + 0.3, -0.5)])
    detail.call((0, -cover - 0.1), words("call-saddle"))
    detail.call((length - 1.0, buried), words("call-service-pipe"))
    detail.call((length - 0.2, shallow), words("call-meter"))
    detail.call((length + 0.3, 0.4), words("call-frontage"))
    detail.measure((0, 0), (0, -cover), "left")
    detail.measure((length - 0.5, 0), (length + 0.1, 0), "above")
    return detail


def _valve_box(words: Words, kind: str, sizes: list[str], cover: float) -> Detail:
    detail = Detail(words("detail-box", what=words(f"s-{kind}")))
    width, depth, axis = 1.2 if kind == "reducing-valve" else 0.6, cover + 0.25, 0.2
    middle, top = width / 2, axis + 0.2
    detail.basin(width, depth, 0.1, lid=0.08)
    detail.fill(shapely.box(0.1, -0.3, width - 0.1, -0.1), "gravel")
    detail.box("GEN-TEXTO", 0.1, -0.3, width - 0.1, -0.1)
    detail.ground((-0.5, depth), (-0.1, depth))
    detail.ground((width + 0.1, depth), (width + 0.5, depth))
    detail.pipe((-0.45, axis), (width + 0.45, axis))
    if kind == "air-valve":
        detail.pipe((middle, axis), (middle, top))
        detail.circle("DET-CONTORNO", (middle, top + 0.07), 0.07)
    else:
        detail.valve(middle, axis, 0.1)
        detail.line("DET-CONTORNO", [(middle, axis), (middle, top)])
        detail.line("DET-CONTORNO", [(middle - 0.06, top), (middle + 0.06, top)])
    if kind == "reducing-valve":  # between two stop valves
        detail.valve(0.2, axis, 0.06)
        detail.valve(width - 0.2, axis, 0.06)
    elif kind == "wash-out":
        detail.call((width + 0.4, axis), words("call-discharge"))
    detail.call((middle, top), f"{words(f's-{kind}')} {', '.join(f'Ø{size}' for size in sizes)}")
    detail.call((middle, depth + 0.04), words("call-lid"))
    detail.call((middle, -0.2), words("call-drain"))
    detail.measure((0, -0.1), (width, -0.1), "below")
    detail.measure((-0.1, -0.1), (width + 0.1, -0.1), "below", 1)
    detail.measure((-0.1, 0), (-0.1, depth), "left")
    return detail


def _chamber(words: Words) -> Detail:
    detail = Detail(words("detail-chamber"))
    detail.basin(1.0, 1.0, 0.15, lid=0.08)
    detail.water(0, 1, 0.7)
    detail.ground((-0.9, 0.7), (-0.15, 0.7))
    detail.ground((1.15, 0.7), (1.9, 0.7))
    detail.pipe((-0.9, -0.1), (-0.3, -0.1), (-0.3, 0.85), (0.2, 0.85))
    detail.valve(-0.6, -0.1)
    detail.line("DET-CONTORNO", [(0.2, 0.85), (0.42, 0.74)])
    detail.circle("DET-CONTORNO", (0.47, 0.72), 0.06)
    detail.pipe((0.8, 0.1), (1.9, 0.1))
    detail.box("DET-CONTORNO", 0.7, 0.06, 0.85, 0.14)
    detail.valve(1.5, 0.1)
    detail.pipe((0.62, 0.72), (0.62, -0.3), (1.9, -0.3))
    detail.call((0.5, 1.04), words("call-lid"))
    detail.call((0.47, 0.72), words("call-float"))
    detail.call((0.9, 0.7), words("call-water-level"))
    detail.call((0.78, 0.1), words("call-strainer"))
    detail.call((1.5, -0.3), words("call-overflow"))
    detail.measure((0, -0.15), (1, -0.15), "below")
    detail.measure((-0.15, -0.15), (1.15, -0.15), "below", 1)
    detail.measure((-0.15, 0), (-0.15, 1), "left", 1)
    detail.measure((-0.15, 0), (-0.15, 0.7), "left")
    return detail


def _thrust_block(words: Words, block: Fitting, dossier: Dossier) -> Detail:
    detail, side = Detail(words("detail-thrust")), block.side
    nose, face, half = 0.03, 0.03 + side, side / 2
    bearing = dossier.settings.rules.soil_bearing_kpa
    detail.concrete((nose, -half / 3), (face, -half), (face, half), (nose, half / 3))
    detail.pipe((-side, -side), (0, 0), (-side, side))
    detail.ground((face, -side), (face, side))
    detail.call((half, 0), words("call-block", thrust=block.thrust / 1000))
    detail.call((face, 0.8 * side), words("call-wall", bearing=bearing))
    detail.measure((face, -half), (face, half), "left")
    detail.measure((nose, -half / 3), (face, -half), "below")
    return detail
