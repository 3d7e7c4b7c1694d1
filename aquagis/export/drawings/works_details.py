"""A dimensioned sheet for each civil work, from its own worksheet."""

import numpy as np

from aquagis.export.drawings.detail import Detail, detail_sheets
from aquagis.export.drawings.sheet import Sheet
from aquagis.export.drawings.tiling import Studio
from aquagis.language import Words
from aquagis.works.crossing import hanger_lengths
from aquagis.works.stage import CivilWorks
from aquagis.works.worksheet import Worksheet, figure

__all__ = ["works_sheets"]


def works_sheets(studio: Studio, works: CivilWorks) -> list[Sheet]:
    words, sheets = studio.outcome.words, []
    for work in works.sheets:
        related = [work]
        if work.kind == "storage":
            related += filter(
                None, (works.of(kind, work.name) for kind in ("slab", "walls", "gravity-wall"))
            )
            details = _tank(words, {sheet.kind: sheet for sheet in related})
        elif draw := {
            "intake": _intake,
            "tablets": _chlorinator,
            "drip": _chlorinator,
            "crossing": _crossing,
        }.get(work.kind):
            details = draw(words, work)
        else:
            continue
        title = (
            f"{words('s-tank') if work.kind == 'storage' else words.spell(work.title)} {work.name}"
        )
        drawn = detail_sheets(studio, "OC", title, details)
        drawn[0].notes += [words.spell(remark) for sheet in related for remark in sheet.remarks]
        if work.kind == "storage" and len(related) < 3:
            drawn[0].notes.append(words("note-no-structure"))
        checks = [
            [
                words.spell(s.what),
                s.formula if len(s.formula) < 26 else "",
                f"{figure(s.value)} {s.unit}",
                words("met" if s.met else "not-met"),
            ]
            for sheet in related
            for s in sheet.steps
            if s.met is not None
        ]
        if checks:
            drawn[0].tables.append(
                (
                    words("checks"),
                    [
                        [words("h-item"), words("h-value"), words("h-verdict")],
                        *([a, c, d] for a, _, c, d in checks),
                    ],
                )
            )
        if work.kind == "crossing":
            rows = [
                [f"{x:.2f}", f"{length:.2f}"] for x, length in hanger_lengths(work["S"], work["f"])
            ]
            drawn[0].tables.append(
                (words("hangers"), [[words("h-distance"), words("h-length_m")], *rows])
            )
        sheets += drawn
    return sheets


def _intake(words: Words, work: Worksheet) -> list[Detail]:
    side, height, reach, wall = work["B"], work["Hc"], work["L"], 0.15
    water = work["Ht"] - 0.35
    section, plan = Detail(words("view-section")), Detail(words("view-plan"))
    section.basin(side, height, wall, lid=0.1)
    section.ground(
        (-reach - 0.5, height + 0.7),
        (-reach - wall, height + 0.1),
        (-reach - wall, water - 0.1),
        (-wall, water - 0.1),
    )
    section.slab(-reach - wall, height, -wall, height + 0.1)
    section.water(-reach - wall, -wall, water + 0.05 + work["H"] / 2)
    section.water(0, side, water)
    section.pipe((-wall - 0.05, water + 0.05), (0.05, water + 0.05))
    section.pipe((side - 0.1, 0.12), (side + 0.9, 0.12))
    section.box("DET-CONTORNO", side - 0.1 - work["Lg"], 0.08, side - 0.1, 0.16)
    section.valve(side + 0.55, 0.12)
    section.pipe((side / 3, water), (side / 3, -0.3), (side + 0.9, -0.3))
    section.call((-reach / 2, water + 0.1), words("call-gravel"))
    section.call(
        (side - 0.2, 0.12),
        words("call-intake-strainer", size=work["Dg"], length=work["Lg"], slots=work["Nr"]),
    )
    section.call((side + 0.5, -0.3), f'{words("call-overflow")} Ø{work["Dra"]:g}"')
    section.call((side / 2, height + 0.05), words("call-lid"))
    section.measure((-wall, 0), (-wall, height), "left")
    plan.ring(side, side, wall)
    for y, way in ((0, -1), (side, 1)):
        plan.concrete(
            (-wall, y),
            (-reach - wall, y + way * reach / 2),
            (-reach - wall, y + way * (reach / 2 + wall)),
            (-wall, y + way * wall),
        )
    for y in (np.arange(work["N"]) + 1) * side / (work["N"] + 1):
        plan.pipe((-wall - 0.05, y), (0.05, y))
    plan.pipe((side - 0.3, side / 2), (side + 0.9, side / 2))
    plan.box("DET-CONTORNO", side + wall, side / 2 - 0.3, side + wall + 0.6, side / 2 + 0.3)
    plan.valve(side + 0.45, side / 2)
    plan.call(
        (0, side * work["N"] / (work["N"] + 1)),
        words("call-orifices", count=work["N"], size=work["D"]),
    )
    plan.call((side + 0.8, side / 2), f'{words("q-outlet")} Ø{work["Dc"]:g}"')
    plan.measure((0, 0), (0, side), "left")
    for detail in (section, plan):
        detail.measure((-reach - wall, 0), (-wall, 0), "below")
        detail.measure((0, 0), (side, 0), "below")
    return [section, plan]


def _tank(words: Words, parts: dict[str, Worksheet]) -> list[Detail]:
    storage, slab, walls, gravity = (
        parts.get(kind) for kind in ("storage", "slab", "walls", "gravity-wall")
    )
    assert storage is not None
    side, depth, height = storage["b"], storage["h"], storage["Ht"]
    wall, roof = (
        walls["t"] / 100 if walls else gravity["B"] if gravity else 0.02,
        slab["t"] / 100 if slab else 0.02,
    )
    section, plan = Detail(words("view-section")), Detail(words("view-plan"))
    if gravity:
        crest = gravity["a"]
        for x, way in ((0, -1), (side, 1)):
            section.concrete((x, 0), (x + way * wall, 0), (x + way * crest, height), (x, height))
            section.ground(
                (x + way * (wall - (wall - crest) * gravity["Df"] / height), gravity["Df"]),
                (x + way * (wall + 0.5), gravity["Df"]),
            )
        section.slab(-wall, -0.3, side + wall, 0)
        section.slab(-crest, height, side + crest, height + roof)
        section.call((side + crest, height / 2), words("call-cyclopean"))
        section.measure((-crest, height + roof), (0, height + roof), "above")
        plan.box("DET-CONTORNO", -crest, -crest, side + crest, side + crest)
    else:
        section.basin(side, height, wall, lid=roof)
    if walls:
        bar = '3/8"' if walls["Ab"] < 1 else '5/8"'
        for inset in (0.05, wall - 0.05):
            section.line(
                "DET-ACERO",
                [
                    (-inset, height - 0.05),
                    (-inset, -inset),
                    (side + inset, -inset),
                    (side + inset, height - 0.05),
                ],
            )
        section.call(
            (side + 0.05, height / 2),
            words("call-wall-steel", bar=bar, spacing=walls["s"] / 100, thickness=wall),
        )
        section.call(
            (side * 0.7, -0.05),
            words("call-floor-steel", bar=bar, spacing=walls["sm"] / 100, thickness=wall),
        )
    if slab:
        section.line("DET-ACERO", [(-0.1, height + 0.03), (side + 0.1, height + 0.03)])
        note = words("call-roof-steel", spacing=slab["s"] / 100, thickness=roof)
        section.call((side * 0.7, height + 0.03), note)
        for at in np.arange(slab["s"] / 100, side / 2, slab["s"] / 100):
            plan.line("DET-ACERO", [(at, 0), (at, side / 2)])
            plan.line("DET-ACERO", [(0, at), (side / 2, at)])
        plan.call((side / 4, side / 4), note)
    section.water(0, side, depth)
    section.call((side * 0.8, depth), words("call-volume", volume=storage["V"]))
    section.measure((0, 0), (0, depth), "left")
    section.measure((0, 0), (0, height), "left", 1)
    plan.ring(side, side, wall)
    plan.box("DET-CONTORNO", side - 0.7, side - 0.7, side - 0.1, side - 0.1)
    plan.call((side - 0.4, side - 0.4), words("call-hatch"))
    for share, key in ((0.55, "inlet"), (0.35, "strainer"), (0.15, "overflow")):
        plan.pipe((side - 0.15, share * side), (side + wall + 0.6, share * side))
        plan.call((side + wall + 0.5, share * side), words(f"call-{key}"))
    plan.measure((0, 0), (0, side), "left")
    for detail in (section, plan):
        detail.measure((0, 0), (side, 0), "below")
        if walls or gravity:
            detail.measure((-wall, 0), (side + wall, 0), "below", 1)
    return [section, plan]


def _chlorinator(words: Words, work: Worksheet) -> list[Detail]:
    detail, drip = Detail(words("view-section")), work.kind == "drip"
    size = (work["V"] / 1000 * 4 / np.pi) ** (1 / 3) if drip else 0.3
    width, height = round(size + 0.6, 1), round(size + 0.7, 1)
    detail.basin(width, height, 0.1, lid=0.06)
    detail.slab(-0.4, -0.22, width + 0.4, -0.1)
    detail.box("DET-CONTORNO", 0.2, 0.1, 0.2 + size, 0.1 + (size if drip else 0.6))
    if drip:
        detail.water(0.2, 0.2 + size, size)
        detail.pipe((0.2 + size, 0.16), (width - 0.15, 0.16), (width - 0.15, -0.5))
        detail.valve(width - 0.27, 0.16, 0.04)
        detail.call(
            (0.2 + size / 2, size / 2),
            words("call-solution", volume=work["V"], mass=work["Pr"], days=work["T"]),
        )
        detail.call((width - 0.15, -0.4), words("call-drip", rate=work["q"]))
    else:
        for y in np.arange(0.2, 0.6, 0.06):
            detail.box("GEN-TEXTO", 0.28, y, 0.42, y + 0.05)
        detail.pipe((-0.4, 0.15), (width - 0.15, 0.15), (width - 0.15, -0.5))
        detail.valve(0.1, 0.15, 0.05)
        detail.call((0.35, 0.5), words("call-tablets", count=work["n"], mass=work["m"]))
    detail.call((width / 2, height + 0.03), words("call-lid"))
    detail.call((width + 0.3, -0.16), words("call-tank-roof", dose=work["C"]))
    detail.measure((0, 0), (width, 0), "below")
    detail.measure((0, 0), (0, height), "left")
    return [detail]


def _crossing(words: Words, work: Worksheet) -> list[Detail]:
    span, sag, tall, side = work["S"], work["f"], work["lu"], work["a"]
    footing, anchor = work.values.get("B"), work.values.get("h")
    whole, support = Detail(words("view-elevation")), Detail(words("view-tower"))
    x = np.linspace(0, span, 41)
    whole.line("DET-ACERO", np.column_stack([x, tall - 4 * sag * x * (span - x) / span**2]))
    for at, _ in hanger_lengths(span, sag):
        whole.line("GEN-TEXTO", [(at, 0), (at, tall - 4 * sag * at * (span - at) / span**2)])
    whole.pipe((-2 * tall, 0), (span + 2 * tall, 0))
    for detail, origin, way in ((whole, 0, -1), (whole, span, 1), (support, 0, 1)):
        detail.slab(origin - side / 2, -1, origin + side / 2, tall)
        end = origin + way * 2 * tall
        detail.line("DET-ACERO", [(origin, tall), (end, 0)])
        if footing and anchor:
            detail.slab(origin - footing / 2, -1.25, origin + footing / 2, -1)
            detail.slab(end - anchor / 2, -anchor, end + anchor / 2, 0)
    whole.call(
        (span * 0.85, tall - 4 * sag * 0.85 * 0.15),
        words("call-cable", size=work["Dc"], length=work["Lc"]),
    )
    whole.call((span * 0.7, 0), words("q-hanger-length") + f": {work['Lp']:.1f} m")
    whole.measure((0, -1), (span, -1), "below")
    whole.measure((0, tall), (span / 2, tall - sag), "left")
    support.ground((-1, 0), (2 * tall + 1.2, 0))
    support.call((0, tall / 2), words("call-tower", side=side, count=work["n"]))
    support.measure((0, 0), (0, tall), "left")
    support.measure((0, -1), (0, 0), "left")
    support.measure((0, tall), (2 * tall, 0), "above")
    if footing and anchor:
        support.call((footing / 3, -1.12), words("call-footing", spacing=work["sz"] / 100))
        support.call((2 * tall, -anchor / 2), words("call-anchor", side=anchor))
        support.measure((-footing / 2, -1.25), (footing / 2, -1.25), "below")
        support.measure((2 * tall - anchor / 2, -anchor), (2 * tall + anchor / 2, -anchor), "below")
    return [whole, support]
