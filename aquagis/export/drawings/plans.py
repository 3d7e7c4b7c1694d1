"""The topographic, network, isobar and house-connection plans."""

from collections import Counter
from typing import Any

import numpy as np
import shapely

from aquagis.export.drawings.canvas import Canvas, moved, upright
from aquagis.export.drawings.lettering import text_width
from aquagis.export.drawings.plan_view import CONTOURS, PIPES, PlanView
from aquagis.export.drawings.sheet import Sheet
from aquagis.export.drawings.tiling import Studio
from aquagis.results.outcome import Terrain

__all__ = [
    "connection_plans",
    "isobar_plans",
    "network_plans",
    "pipe_quantities",
    "topographic_plans",
]

_LETTERING = (
    "AP-ACCESORIO",
    "AP-TUBERIA-TEXTO",
    "AP-NUDO-TEXTO",
    "CAT-LOTE-TEXTO",
    "CAT-CALLE-TEXTO",
    "TOP-CURVA-TEXTO",
)
_SPOT_LEVELS = 2500  # on one sheet
_LONG_SERVICE = 6.0


def _on_paper(view: PlanView) -> Sheet:
    view.sheet.items += view.marks.items
    return view.sheet


def _to_model(view: PlanView, model: Canvas, layers: Any = None) -> None:
    kept = [item for item in view.marks.items if layers is None or item.layer in layers]
    model.items += [moved(item, view.to_paper.inverse()) for item in kept]
    view.marks.items = [
        item for item in view.marks.items if layers is not None and item.layer not in layers
    ]


def topographic_plans(studio: Studio, terrain: Terrain, model: Canvas) -> list[Sheet]:
    outcome, words, sheets = studio.outcome, studio.outcome.words, []
    surveyed = outcome.layers["surveyed"]
    shapes = (
        surveyed.shapes[surveyed["source"] == "survey"]
        if (surveyed["source"] == "survey").any()
        else surveyed.shapes
    )
    scale = studio.choose_scale(shapes, legible=2000, most_sheets=6)
    is_benchmark = set(terrain.survey.ids[terrain.survey.coded(terrain.benchmark_codes)])
    alone = "pipes" not in outcome.layers  # then model space is lettered for this plan
    for view in studio.plans("TP", words("sheet-topography"), shapes, scale):
        view.open(
            [*CONTOURS, "CAT-LOTE", *(("TOP-PUNTO", *_LETTERING) if alone else ())], studio.drawn
        )
        points = view.visible("points")
        shots = [
            (np.array(shape.coords[0]), row)
            for shape, row in points.where(
                slice(None, None, 1 + len(points) // _SPOT_LEVELS)
            ).rows()
        ]
        marks = points.where(np.isin(points.fields.get("id", []), list(is_benchmark)))
        table = [[words(f"h-{key}") for key in ("point", "code", "northing", "easting", "elev_m")]]
        for shape, row in marks.rows():
            east, north = view.to_paper.inverse()(np.array(shape.coords[0]))
            view.symbol("benchmark", shape.coords[0], layer="TOP-PUNTO", ID=row["id"])
            view.placer.beside([row["code"]], np.array(shape.coords[0]), "TOP-PUNTO", clear=2)
            table.append(
                [row["id"], row["code"], f"{north:.3f}", f"{east:.3f}", _level(row["elev_m"], 3)]
            )
        for at, row in shots:
            view.symbol("point", at, layer="TOP-PUNTO")
        view.street_names()
        view.contour_levels()
        written = sum(
            view.placer.beside(
                [f"{row['id']}: {_level(row['elev_m'], 2)}"], at, "TOP-PUNTO", far=False, height=1.8
            )
            for at, row in shots
        )
        view.sheet.notes.append(
            words("note-contours", step=terrain.interval, index=5 * terrain.interval)
        )
        if written < len(points):
            view.sheet.notes.append(words("note-spot-levels", shown=written, total=len(points)))
        if (surveyed["source"] == "raster").any():
            view.sheet.notes.append(words("note-raster"))
        view.sheet.tables += [(words("benchmarks"), table)] * (len(table) > 1)
        if alone:
            view.lot_numbers()
            _to_model(view, model)
        sheets.append(_on_paper(view))
    return sheets


def _level(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0:.{decimals}f}" if value == value else "-"


def pipe_quantities(studio: Studio) -> tuple[str, list[list[str]]]:
    words, totals = studio.outcome.words, Counter[tuple[float, str]]()
    for _, row in studio.outcome.layers["pipes"].rows():
        name = " ".join(filter(None, [row["material"], f"Ø{row['size']}", row["class"]]))
        totals[
            round(row["bore_mm"], 1),
            name + f" ({words('s-existing').lower()})" * (row["status"] == "existing"),
        ] += row["length_m"]
    rows = [[name, f"{length:.2f}"] for (_, name), length in sorted(totals.items())]
    return words("quantities"), [
        [words("h-pipe"), words("h-length_m")],
        *rows,
        [words("total"), f"{totals.total():.2f}"],
    ]


def _network_scale(studio: Studio) -> tuple[Any, float]:
    pipes = studio.outcome.layers["pipes"].placed
    network = pipes.shapes[pipes["role"] == "network"]
    shapes = pipes.shapes[pipes["role"] != "main"] if len(network) else pipes.shapes
    # A usual pipe should be long enough on paper to carry its label.
    legible = np.median(shapely.length(shapes)) * 1000 / studio.paper.shrink / 48
    return shapes, studio.choose_scale(
        shapes,
        legible=min(legible, 2000) if studio.outcome.dossier else legible,
        most_sheets=80 if studio.outcome.dossier else 12,
    )


def network_plans(studio: Studio, model: Canvas) -> list[Sheet]:
    """Their lettering goes into model space, where a draughtsman expects to find it."""
    words, sheets = studio.outcome.words, []
    shapes, scale = _network_scale(studio)
    for view in studio.plans("RD", words("sheet-network"), shapes, scale):
        view.open(
            ["TOP-CURVA-MAESTRA", "CAT-LOTE", "AP-ZONA", *PIPES, "AP-REVISAR", *_LETTERING],
            studio.drawn,
        )
        junctions = [(at, row) for at, row in view.spots("nodes") if row["kind"] == "junction"]
        for at, row in junctions:
            view.symbol("node", at, ID=row["id"])
        view.structures(valves=True)
        crowded_pipes = _label_pipes(view)
        crowded_nodes = _label_nodes(view, junctions)
        for shape, row in (
            view.visible("zones").rows() if len(studio.outcome.layers.get("zones", ())) > 1 else ()
        ):
            view.placer.beside(
                [f"{words('h-zone').upper()} {row['zone']}"],
                np.array(shape.representative_point().coords[0]),
                "AP-NUDO-TEXTO",
                far=False,
                height=3.5,
            )
        view.street_names()
        view.contour_levels()
        view.lot_numbers()
        view.sheet.notes += [words("note-nodes"), words("note-pipes")]
        view.sheet.tables += [pipe_quantities(studio)] * (not sheets)
        code = f"RD-{len(sheets) + 1}"
        for key, table in (("pipes", crowded_pipes), ("nodes", crowded_nodes)):
            view.sheet.tables += [(f"{words(f'layer-{key}')} {code}", table)] * (len(table) > 1)
        if len(crowded_pipes) + len(crowded_nodes) > 2:
            view.sheet.notes.append(words("note-keyed"))
        _to_model(view, model)
        sheets.append(view.sheet)
    return sheets


def _label_pipes(view: PlanView) -> list[list[str]]:
    words, placer, pen = view.sheet.words, view.placer, "AP-TUBERIA-TEXTO"
    crowded = [
        [
            words(f"h-{key}")
            for key in ("pipe", "from_node", "to_node", "length_m", "size", "flow_lps")
        ]
    ]
    for shape, row in sorted(view.visible("pipes").rows(), key=lambda item: -item[0].length):
        line = view.inside(shape)
        if not line.length or (
            line.length < 30 and not placer.holds(shape.interpolate(0.5, normalized=True).coords[0])
        ):
            continue
        view.flow_arrow(line, row["flow_lps"])
        product = " ".join(filter(None, [row["material"], f"Ø{row['size']}", row["class"]]))
        lines = [f"{row['id']} L={row['length_m']:.2f}", product]
        middle = np.array(line.interpolate(0.5, normalized=True).coords[0])
        sides = (1.9, -1.9, 3.2, -3.2)
        if placer.along([" ".join(lines)], line, pen, offsets=sides) or placer.along(
            lines, line, pen, offsets=sides
        ):
            continue
        if line.length < 12 or not placer.beside(lines, middle, pen):
            _ = placer.along([row["id"]], line, pen, offsets=sides) or placer.beside(
                [row["id"]], middle, pen
            )
            crowded.append(
                [
                    row["id"],
                    row["from_node"],
                    row["to_node"],
                    f"{row['length_m']:.2f}",
                    product,
                    _level(row["flow_lps"], 3),
                ]
            )
    return crowded


def _label_nodes(view: PlanView, junctions: list[tuple[Any, dict[str, Any]]]) -> list[list[str]]:
    words = view.sheet.words
    crowded = [
        [
            words(f"h-{key}")
            for key in ("node", "easting", "northing", "ground_m", "head_m", "press_m")
        ]
    ]
    for at, row in junctions:
        values = [_level(row[key], 2) for key in ("ground_m", "head_m", "press_m")]
        lines = [
            f"{row['id']} P={values[2]}",
            f"{words('tag-ground')}={values[0]}",
            f"{words('tag-head')}={values[1]}",
        ]
        if not view.placer.beside(lines, at, "AP-NUDO-TEXTO", clear=0.8):
            view.placer.beside([row["id"]], at, "AP-NUDO-TEXTO", clear=0.8)
            crowded.append(
                [row["id"], *(f"{value:.1f}" for value in view.to_paper.inverse()(at)), *values]
            )
    return crowded


def isobar_plans(studio: Studio, scenario: str, model: Canvas) -> list[Sheet]:
    outcome, words, sheets = studio.outcome, studio.outcome.words, []
    analysis, peak = outcome.analysis, scenario == "peak"
    assert analysis is not None and analysis.isobars is not None
    shapes, field = outcome.layers["zones"].shapes, "press_m" if peak else "static_m"
    limit = analysis.min_pressure if peak else analysis.max_static
    nodes = outcome.layers["nodes"]
    users = outcome.layers.get("services") or nodes.where(nodes["demand_lps"] > 0).placed
    spots = np.array([shape.coords[-1] for shape in users.shapes]).reshape(-1, 2)
    scale = studio.choose_scale(shapes, legible=2500, most_sheets=6)
    for view in studio.plans(
        "IS" if peak else "IE", words("map-isobars", case=words(f"case-{scenario}")), shapes, scale
    ):
        view.open(
            [
                "CAT-LOTE",
                "AP-ZONA",
                "AP-ISOBARA" if peak else "AP-ISOBARA-ESTATICA",
                *PIPES,
                *["AP-ISOBARA-TEXTO"] * peak,
            ],
            studio.drawn,
        )
        paper, values = view.to_paper(spots), users[field]
        for at in paper[(values - limit) * (-1 if peak else 1) > 1e-3] if limit is not None else ():
            if view.placer.holds(at):
                view.symbol("breach", at)
        view.structures()
        for key, pick in (
            (("lowest", np.nanargmin), ("highest", np.nanargmax))
            if np.isfinite(values).any()
            else ()
        ):
            text = words(f"pressure-{key}", value=values[pick(values)])
            view.sheet.notes.append(f"{text}.")
            if view.placer.holds(at := paper[pick(values)]):
                view.placer.symbol("node", at)
                view.placer.beside([text.upper()], at, "GEN-TEXTO", clear=4)
        if lines := view.visible("isobars"):
            view.levels(lines.where(lines["scenario"] == scenario), "press_m", "AP-ISOBARA-TEXTO")
        view.street_names()
        view.sheet.notes.append(words("note-isobars", step=analysis.isobars.interval))
        view.sheet.notes += (
            [words(f"note-limit-{scenario}", limit=limit)] if limit is not None else []
        )
        if peak:
            _to_model(view, model, ["AP-ISOBARA-TEXTO"])
        sheets.append(_on_paper(view))
    return sheets


def connection_plans(studio: Studio) -> list[Sheet]:
    outcome, words, sheets = studio.outcome, studio.outcome.words, []
    services, lots = outcome.layers["services"], outcome.layers["lots"]
    parcels = dict(zip(lots["id"], zip(lots.shapes, lots["label"], strict=True), strict=True))
    centres = shapely.centroid(lots.shapes)
    spacing = shapely.STRtree(centres).query_nearest(
        centres, exclusive=True, return_distance=True, all_matches=False
    )[1]
    legible = (
        min(2000, np.median(spacing) * 1000 / studio.paper.shrink / 13) if len(spacing) else 500
    )
    scale = studio.choose_scale(services.shapes, legible=legible, most_sheets=80)
    lengths = services["length_m"]
    groups = {
        "short": lengths <= _LONG_SERVICE,
        "long": lengths > _LONG_SERVICE,
        "reducer": services["reducer"],
        "all": lengths >= 0,
    }
    summary = [
        [
            words(f"services-{key}", limit=_LONG_SERVICE),
            str(rows.sum()),
            f"{lengths[rows].sum():.2f}",
        ]
        for key, rows in groups.items()
    ]
    for view in studio.plans("CD", words("sheet-connections"), services.shapes, scale):
        view.open(["CAT-LOTE", *PIPES, "AP-CONEXION"], studio.drawn)
        shown = view.visible("services")
        view.placer.keep_off(shapely.clip_by_rect(shown.shapes, *view.box))
        rows = [
            (np.array(shape.coords), row)
            for shape, row in shown.rows()
            if view.placer.holds(shape.coords[-1])
        ]
        for (_, meter), row in rows:
            view.symbol(
                "service-reducer" if row["reducer"] else "meter", meter, layer="AP-CONEXION"
            )
        view.structures()
        crowded = [
            [
                words(f"h-{key}")
                for key in ("lot", "label", "pipe", "length_m", "easting", "northing")
            ]
        ]
        for (tap, meter), row in rows:
            shape, label = parcels[row["lot"]]
            lines = [label or row["lot"], f"{row['length_m']:.1f} m"]
            if not _label_service(
                view,
                lines,
                tap,
                meter,
                view.to_paper(np.array(shape.representative_point().coords[0])),
            ):
                position = (f"{value:.1f}" for value in view.to_paper.inverse()(meter))
                crowded.append(
                    [row["lot"], label, row["pipe"], f"{row['length_m']:.1f}", *position]
                )
        view.street_names()
        view.sheet.notes.append(words("note-connections"))
        view.sheet.tables += [
            (
                words("layer-services"),
                [[words("h-kind"), words("h-count"), words("h-length_m")], *summary],
            )
        ] * (not sheets)
        if len(crowded) > 1:
            view.sheet.notes.append(words("note-keyed"))
            view.sheet.tables.append((f"{words('layer-services')} CD-{len(sheets) + 1}", crowded))
        sheets.append(_on_paper(view))
    return sheets


def _label_service(view: PlanView, lines: list[str], tap: Any, meter: Any, centre: Any) -> bool:
    """Write inside the lot, running back from the frontage, as narrow lots need."""
    way, text = (meter - tap) / max(float(np.hypot(*(meter - tap))), 1e-9), "  ".join(lines)
    angle, half = upright(float(np.degrees(np.arctan2(way[1], way[0])))), text_width(text, 2.0) / 2
    if np.hypot(*(centre - meter)) > 4:
        spots = [(*(meter + way * (half + gap)), angle) for gap in (2, 4)]
        if view.placer.put([text], spots, "CAT-LOTE-TEXTO", height=2.0) or view.placer.put(
            lines, [(*centre, 0.0)], "CAT-LOTE-TEXTO", height=2.0
        ):
            return True
    return view.placer.beside(lines, meter, "CAT-LOTE-TEXTO", clear=1, height=2.0)
