"""A dimensioned sheet for each civil work, from its own worksheet."""

import math

import numpy as np
import shapely

from aquagis.export.drawings.detail import Detail, detail_sheets
from aquagis.export.drawings.lettering import bar_spacing, fixed, titled
from aquagis.export.drawings.sheet import Sheet
from aquagis.export.drawings.studio import Studio
from aquagis.export.drawings.tank_details import TankParts, tank_details
from aquagis.language import Words
from aquagis.layout.system import System
from aquagis.results.outcome import Dossier
from aquagis.works.crossing import hanger_lengths
from aquagis.works.worksheet import Worksheet, figure

__all__ = ["works_sheets"]

_INTAKE_WALL = 0.15
_ABOVE_WATER = 0.35  # in the wet chamber: the drop from the orifices, and the freeboard
_FOOTING = (-1.25, -1.0)  # its bottom and top, from the ground


def works_sheets(studio: Studio, dossier: Dossier) -> list[Sheet]:
    words, sheets = studio.words, []
    for work in dossier.works.sheets:
        if work.kind == "storage":
            sheets += _tank_sheets(studio, dossier, work)
        elif work.kind in _DRAWN:
            title = f"{words.spell(work.title)}: {work.name}"
            drawn = detail_sheets(studio, "OC", title, _DRAWN[work.kind](words, work))
            _add_checks(drawn[0], [work])
            if work.kind == "crossing":
                rows = [list(map(fixed, row)) for row in hanger_lengths(work["S"], work["f"])]
                header = [words("h-distance"), words("h-length_m")]
                drawn[0].tables.append((f"{words('hangers')} {work.name}", [header, *rows]))
            sheets += drawn
    return sheets


def _tank_sheets(studio: Studio, dossier: Dossier, storage: Worksheet) -> list[Sheet]:
    words, name = studio.words, storage.name
    structure = [dossier.works.of(kind, name) for kind in ("slab", "walls", "gravity-wall")]
    system = dossier.hydraulics.system
    index = next(n for n, it in enumerate(system.nodes) if it.kind == "tank" and it.name == name)
    slab, walls, gravity_wall = structure
    parts = TankParts(storage, slab, walls, gravity_wall, *_pipe_sizes(system, index))
    details = tank_details(words, parts, system.nodes[index])
    title = titled(words("s-tank"), name)
    chlorinator = dossier.works.of("tablets", name) or dossier.works.of("drip", name)
    if chlorinator:  # it stands on the tank's roof
        details.append(_chlorinator(words, chlorinator))
        title = words("with-chlorinator", tank=title)
    sheets = detail_sheets(studio, "OC", title, details)
    _add_checks(sheets[0], [storage, *filter(None, [*structure, chlorinator])])
    if not parts.is_designed:
        sheets[0].notes.append(words("note-no-structure"))
    return sheets


def _pipe_sizes(system: System, tank: int) -> list[str]:
    """Return the sizes of the pipes that fill a tank, and of those that draw from it."""
    inlets = {n for n, node in enumerate(system.nodes) if node.feeds == tank}
    outlets = {tank, *(device.end for device in system.devices if device.start == tank)}
    return [
        ", ".join(dict.fromkeys(f"Ø{p.laid.size}" for p in system.pipes if {p.start, p.end} & ends))
        for ends in (inlets, outlets)
    ]


def _add_checks(sheet: Sheet, worksheets: list[Worksheet]) -> None:
    words = sheet.words
    remarks = (words.spell(remark) for work in worksheets for remark in work.remarks)
    for work in worksheets:
        if "fy" in work.values:
            sheet.notes.append(words("note-materials", concrete=work["fc"], steel=work["fy"]))
            break
    sheet.notes += dict.fromkeys(remarks)
    rows = [
        [
            words.spell(step.what),
            f"{step.working or figure(step.value)} {step.unit}",
            words("met" if step.met else "not-met"),
        ]
        for work in worksheets
        for step in work.steps
        if step.met is not None
    ]
    if rows:
        header = [words("h-item"), words("h-working"), words("h-verdict")]
        sheet.tables.append((f"{words('checks')} {worksheets[0].name}", [header, *rows]))


def _inches(size: float) -> str:
    """Write a size as the trade does.

    >>> _inches(1.5), _inches(0.375), _inches(2)
    ('1 1/2"', '3/8"', '2"')
    """
    whole, sixteenths = divmod(round(16 * size), 16)
    common = math.gcd(sixteenths, 16)
    fraction = f"{sixteenths // common}/{16 // common}" if sixteenths else ""
    return f"{whole or ''} {fraction}".strip() + '"'


def _intake(words: Words, work: Worksheet) -> list[Detail]:
    details = [_intake_section(words, work), _intake_plan(words, work)]
    for detail in details:
        detail.measure((-work["L"] - _INTAKE_WALL, 0), (-_INTAKE_WALL, 0), "below")
        detail.measure((0, 0), (work["B"], 0), "below")
    return details


def _intake_section(words: Words, work: Worksheet) -> Detail:
    section, wall = Detail(words("view-section"), "intake"), _INTAKE_WALL
    side, height, spring = work["B"], work["Hc"], -work["L"] - wall
    water = work["Ht"] - _ABOVE_WATER
    orifices, bed = water + 0.05, water - 0.1
    section.basin(side, height, wall, lid=0.1)
    section.ground(
        (spring - 0.4, height + 0.4), (spring, height + 0.1), (spring, bed), (-wall, bed)
    )
    section.ground((side + wall, 0.45), (side + 0.9, 0.45))
    section.fill(shapely.box(spring, bed, -wall, height), "gravel")
    section.slab(spring, height, -wall, height + 0.1)
    section.water(0, side, water)
    section.pipe((-wall - 0.05, orifices), (0.05, orifices))
    section.pipe((side - 0.1, 0.12), (side + 0.9, 0.12))
    section.box("DET-CONTORNO", side - 0.1 - work["Lg"], 0.08, side - 0.1, 0.16)
    section.valve(side + 0.55, 0.12)
    section.pipe((side / 3, water), (side / 3, -0.3), (side + 0.9, -0.3))
    strainer = {"size": _inches(work["Dg"]), "length": work["Lg"], "slots": work["Nr"]}
    section.call((spring / 2, height - 0.15), words("call-gravel"))
    section.call((0.05, orifices), _orifices(words, work))
    section.call((side - 0.15, 0.12), words("call-intake-strainer", **strainer))
    section.call((side + 0.5, -0.3), f"{words('call-overflow')} Ø{_inches(work['Dra'])}")
    section.call((side / 2, height + 0.05), words("call-lid"))
    section.measure((0, 0), (0, water), "left")
    section.measure((-wall, 0), (-wall, height), "left", 1)
    return section


def _orifices(words: Words, work: Worksheet) -> str:
    return words("call-orifices", count=work["N"], size=_inches(work["D"]))


def _intake_plan(words: Words, work: Worksheet) -> Detail:
    plan, wall = Detail(words("view-plan"), "intake"), _INTAKE_WALL
    side, spring, flare = work["B"], -work["L"] - wall, work["L"] / 2
    plan.ring(side, side, wall)
    for y, way in ((0, -1), (side, 1)):
        tip = y + way * flare
        plan.concrete(
            (-wall, y), (spring, tip), (spring, tip + way * wall), (-wall, y + way * wall)
        )
    filter_bed = [(-wall, 0), (spring, -flare), (spring, side + flare), (-wall, side)]
    plan.fill(shapely.Polygon(filter_bed), "gravel")
    orifices = np.linspace(0, side, int(work["N"]) + 2)[1:-1]
    for y in orifices:
        plan.pipe((-wall - 0.05, y), (0.05, y))
    plan.pipe((side - 0.3, side / 2), (side + 0.9, side / 2))
    plan.box("DET-CONTORNO", side + wall, side / 2 - 0.3, side + wall + 0.6, side / 2 + 0.3)
    plan.valve(side + 0.45, side / 2)
    plan.call((0.05, orifices[-1]), _orifices(words, work))
    plan.call((side + 0.85, side / 2), f"{words('call-outlet')} Ø{_inches(work['Dc'])}")
    plan.measure((0, 0), (0, side), "left")
    return plan


def _chlorinator(words: Words, work: Worksheet) -> Detail:
    detail, drip = Detail(words.spell(work.title)), work.kind == "drip"
    # A solution tank is taken to be as tall as it is wide.
    size = (work["V"] / 1000 * 4 / math.pi) ** (1 / 3) if drip else 0.3
    width, height = round(size + 0.6, 1), round(size + 0.7, 1)
    outlet = width - 0.15
    detail.basin(width, height, 0.1, lid=0.06)
    detail.slab(-0.4, -0.22, width + 0.4, -0.1)
    if drip:
        detail.box("DET-CONTORNO", 0.2, 0, 0.2 + size, size + 0.1)
        detail.water(0.2, 0.2 + size, size)
        detail.pipe((0.2 + size, 0.08), (outlet, 0.08), (outlet, -0.5))
        detail.valve(outlet - 0.12, 0.08, 0.04)
        solution = words("call-solution", volume=work["V"], mass=work["Pr"], days=work["T"])
        detail.call((0.2 + size / 2, size / 2), solution)
        detail.call((outlet, -0.4), words("call-drip", rate=work["q"]))
    else:
        detail.box("DET-CONTORNO", 0.2, 0, 0.2 + size, 0.7)
        for y in np.arange(0.2, 0.6, 0.06):
            detail.box("GEN-TEXTO", 0.28, y, 0.42, y + 0.05)
        detail.pipe((-0.4, 0.15), (outlet, 0.15), (outlet, -0.5))
        detail.valve(0.1, 0.15, 0.05)
        detail.call((0.35, 0.5), words("call-tablets", count=work["n"], mass=work["m"]))
    detail.call((width / 2, height + 0.03), words("call-lid"))
    detail.call((width + 0.3, -0.16), words("call-tank-roof", dose=work["C"]))
    detail.measure((0, 0), (width, 0), "below")
    detail.measure((0, 0), (0, height), "left")
    return detail


def _crossing(words: Words, work: Worksheet) -> list[Detail]:
    span, sag, tall = work["S"], work["f"], work["lu"]

    def cable(x: float) -> tuple[float, float]:
        return x, tall - 4 * sag * x * (span - x) / span**2

    whole, hangers = Detail(words("view-elevation")), [x for x, _ in hanger_lengths(span, sag)]
    whole.line("DET-ACERO", [cable(x) for x in np.linspace(0, span, 41)])
    for x in hangers:
        whole.line("GEN-TEXTO", [(x, 0), cable(x)])
    whole.pipe((-2 * tall, 0), (span + 2 * tall, 0))
    _tower(whole, work, 0, -1)
    _tower(whole, work, span, 1)
    whole.call(cable(0.9 * span), words("call-cable", size=_inches(work["Dc"]), length=work["Lc"]))
    if hangers:
        whole.call((hangers[-1], 0.2), words("call-hangers", length=work["Lp"]))
    whole.measure((0, -1), (span, -1), "below")
    whole.measure((0, tall), cable(span / 2), "left")
    return [whole, _support(words, work)]


def _tower(detail: Detail, work: Worksheet, x: float, way: int) -> None:
    """Draw it with its backstay and, where the soil is known, its footing and anchor."""
    half, tall, (bottom, top) = work["a"] / 2, work["lu"], _FOOTING
    anchor = x + way * 2 * tall
    detail.slab(x - half, top, x + half, tall)
    detail.line("DET-ACERO", [(x, tall), (anchor, 0)])
    if "h" in work.values:
        detail.slab(x - work["B"] / 2, bottom, x + work["B"] / 2, top)
        detail.slab(anchor - work["h"] / 2, -work["h"], anchor + work["h"] / 2, 0)


def _support(words: Words, work: Worksheet) -> Detail:
    support, tall, (bottom, top) = Detail(words("view-tower")), work["lu"], _FOOTING
    support.ground((-1, 0), (2 * tall + 1.2, 0))
    _tower(support, work, 0, 1)
    support.call((0, tall / 2), words("call-tower", side=work["a"], count=work["n"]))
    support.measure((0, 0), (0, tall), "left")
    support.measure((0, top), (0, 0), "left")
    support.measure((0, tall), (2 * tall, 0), "above")
    if "h" in work.values:
        half, anchor = work["B"] / 2, work["h"]
        support.call(
            (0.7 * half, (bottom + top) / 2), words("call-footing", spacing=bar_spacing(work["sz"]))
        )
        support.call((2 * tall, -anchor / 2), words("call-anchor", side=anchor))
        support.measure((-half, bottom), (half, bottom), "below")
        corners = [(2 * tall + way * anchor / 2, -anchor) for way in (-1, 1)]
        support.measure(corners[0], corners[1], "below")
    return support


_DRAWN = {"intake": _intake, "crossing": _crossing}
