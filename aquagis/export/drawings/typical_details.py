"""Typical details, from the project's own cover, sizes and thrusts."""

import statistics

from aquagis.costs.quantities import trench_width
from aquagis.design.fittings import Fitting
from aquagis.export.drawings.detail import Detail, detail_sheets
from aquagis.export.drawings.sheet import Sheet
from aquagis.export.drawings.tiling import Studio
from aquagis.language import Words
from aquagis.layout.system import Pipe
from aquagis.results.outcome import Dossier

__all__ = ["typical_sheets"]


def typical_sheets(studio: Studio, dossier: Dossier) -> list[Sheet]:
    words, hydraulics = studio.outcome.words, dossier.hydraulics
    system, basis, details = hydraulics.system, hydraulics.model.basis, []
    for key, roles in (("mains", ("main", "feeder")), ("network", ("network",))):
        if pipes := [pipe for pipe in system.pipes if pipe.role in roles and not pipe.crossing]:
            largest = max(pipes, key=lambda pipe: pipe.laid.outside)
            details.append(_trench(words, key, largest, basis.cover(largest), dossier))
    if system.services:
        length = statistics.median(service.length for _, service in system.services)
        details.append(_service(words, max(2.0, min(length, 8.0)), basis.rules.street_cover_m))
    for kind in ("gate-valve", "air-valve", "wash-out", "reducing-valve"):
        if chosen := [fitting for fitting in hydraulics.fittings if fitting.kind == kind]:
            sizes = list(dict.fromkeys(fitting.size for fitting in chosen))
            details.append(
                _valve_box(words, kind, sizes, basis.cover(system.pipes[chosen[0].pipe]))
            )
    if chambers := [
        node.id for node in system.nodes if node.use in ("break", "collecting", "splitting")
    ]:
        details.append(_chamber(words, chambers))
    blocks = [fitting for fitting in hydraulics.fittings if fitting.kind == "thrust-block"]
    if blocks:
        details.append(_thrust_block(words, max(blocks, key=lambda block: block.thrust), dossier))
    sheets = detail_sheets(studio, "DT", words("sheet-details"), details)
    sheets[0].notes.append(words("note-typical"))
    if blocks:
        sides = sorted({block.side for block in blocks})
        rows = [
            [
                f"{s:.2f}",
                str(sum(b.side == s for b in blocks)),
                f"{max(b.thrust for b in blocks if b.side == s) / 1000:.1f}",
            ]
            for s in sides
        ]
        sheets[-1].tables.append(
            (
                words("s-thrust-block"),
                [[words("h-side"), words("h-count"), words("h-thrust")], *rows],
            )
        )
    return sheets


def _trench(words: Words, key: str, pipe: Pipe, cover: float, dossier: Dossier) -> Detail:
    costs, outside = dossier.settings.costs, pipe.laid.outside
    half, crown = trench_width(outside, costs) / 2, -cover
    bed, floor = crown - outside, crown - outside - costs.bedding_m
    selected = min(crown + 0.3, -0.05)
    detail = Detail(words(f"detail-trench-{key}"))
    detail.box("DET-RELLENO", -half, floor, half, bed, filled=True)
    detail.ground((-half - 0.35, 0), (half + 0.35, 0))
    detail.line("DET-CONTORNO", [(-half, 0), (-half, floor), (half, floor), (half, 0)])
    for level in (bed, selected):
        detail.line("GEN-TEXTO", [(-half, level), (half, level)])
    detail.circle("PER-TUBERIA", (0, crown - outside / 2), outside / 2)
    detail.call((half / 2, selected / 2), words("call-backfill"))
    detail.call((half / 2, crown + 0.15), words("call-selected"))
    detail.call((outside / 2, crown - outside / 2), words("call-largest", pipe=pipe.laid.label))
    detail.call((half / 2, (bed + floor) / 2), words("call-bedding", depth=costs.bedding_m))
    detail.measure((-half, floor), (half, floor), "below")
    detail.measure((-half, 0), (0, crown), "left")
    detail.measure((-half, 0), (-half, floor), "left", 1)
    return detail


def _service(words: Words, length: float, cover: float) -> Detail:
    detail = Detail(words("detail-service"))
    detail.ground((-0.5, 0), (length + 0.8, 0))
    detail.circle("PER-TUBERIA", (0, -cover - 0.05), 0.05)
    detail.box("DET-CONTORNO", -0.08, -cover - 0.12, 0.08, -cover + 0.03)
    detail.pipe(
        (0, -cover),
        (0.3, -cover + 0.25),
        (length - 1.0, -cover + 0.25),
        (length - 0.55, -0.2),
        (length + 0.7, -0.2),
    )
    detail.box("DET-CONTORNO", length - 0.5, -0.32, length + 0.1, 0)
    detail.circle("DET-CONTORNO", (length - 0.2, -0.2), 0.07)
    for x, y in ((0.5, -cover + 0.25), (length - 0.39, -0.2)):
        detail.valve(x, y, 0.06)
    detail.line("GEN-EMPALME", [(length + 0.3, 0.5), (length + 0.3, -0.5)])
    for at, key in (
        ((0, -cover - 0.1), "saddle"),
        ((length / 2, -cover + 0.25), "service-pipe"),
        ((length - 0.2, -0.2), "meter"),
        ((length + 0.3, 0.4), "frontage"),
    ):
        detail.call(at, words(f"call-{key}"))
    detail.measure((0, 0), (0, -cover), "left")
    detail.measure((0, -cover - 0.1), (length, -0.32), "below")
    return detail


def _valve_box(words: Words, kind: str, sizes: list[str], cover: float) -> Detail:
    detail = Detail(words("detail-box", what=words(f"s-{kind}")))
    width, depth, axis = 1.2 if kind == "reducing-valve" else 0.6, cover + 0.25, 0.2
    detail.basin(width, depth, 0.1, lid=0.08)
    detail.ground((-0.5, depth), (-0.1, depth))
    detail.ground((width + 0.1, depth), (width + 0.5, depth))
    detail.pipe((-0.45, axis), (width + 0.45, axis))
    at = (width / 2, axis)
    if kind == "air-valve":
        detail.pipe(at, at := (width / 2, axis + 0.4))
        detail.circle("DET-CONTORNO", (width / 2, axis + 0.47), 0.07)
    else:
        for x in (0.2, width / 2, width - 0.2) if kind == "reducing-valve" else (width / 2,):
            detail.valve(x, axis, 0.1 if x == width / 2 else 0.06)
        detail.line(
            "DET-CONTORNO",
            [
                at,
                (width / 2, axis + 0.2),
                (width / 2 - 0.06, axis + 0.2),
                (width / 2 + 0.06, axis + 0.2),
            ],
        )
    detail.call(at, f"{words(f's-{kind}')} {words.spell([f'Ø{size}' for size in sizes])}")
    detail.call((width / 2, depth + 0.04), words("call-lid"))
    detail.call((width / 2, -0.05), words("call-drain"))
    if kind == "wash-out":
        detail.call((width + 0.4, axis), words("call-discharge"))
    detail.measure((0, -0.1), (width, -0.1), "below")
    detail.measure((-0.1, 0), (-0.1, depth), "left")
    return detail


def _chamber(words: Words, names: list[str]) -> Detail:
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
    for at, key in (
        ((0.47, 0.72), "float"),
        ((0.78, 0.1), "strainer"),
        ((1.5, -0.3), "overflow"),
        ((0.5, 1.04), "lid"),
    ):
        detail.call(at, words(f"call-{key}"))
    detail.call((0.9, 0.7), words("call-water-level", names=names))
    detail.measure((0, -0.15), (1, -0.15), "below")
    detail.measure((-0.15, 0), (-0.15, 1), "left", 1)
    detail.measure((-0.15, 0), (-0.15, 0.7), "left")
    return detail


def _thrust_block(words: Words, block: Fitting, dossier: Dossier) -> Detail:
    detail, half = Detail(words("detail-thrust")), block.side / 2
    detail.concrete(
        (0.03, -half / 3), (0.03 + block.side, -half), (0.03 + block.side, half), (0.03, half / 3)
    )
    detail.pipe(
        (-1.4 * block.side, -1.4 * block.side), (0, 0), (-1.4 * block.side, 1.4 * block.side)
    )
    detail.ground((0.03 + block.side, -2 * half), (0.03 + block.side, 2 * half))
    detail.call((half, 0), words("call-block", thrust=block.thrust / 1000))
    detail.call(
        (0.03 + block.side, 1.6 * half),
        words("call-wall", bearing=dossier.settings.rules.soil_bearing_kpa),
    )
    detail.measure((0.03 + block.side, -half), (0.03 + block.side, half), "left")
    detail.measure((0.03, -half / 3), (0.03 + block.side, -half), "below")
    return detail
