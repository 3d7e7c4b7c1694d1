"""The lot plan: lots with their labels, houses, and street axes with their names."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from aquagis.arrays import Array
from aquagis.errors import NOWHERE, InputError, Place
from aquagis.findings import Finding, Findings, note, warning
from aquagis.geometry.noding import linestrings
from aquagis.ingest.drawing import (
    LAYER_WORDS,
    Drawing,
    Label,
    Stroke,
    holds_dimensions,
    number_field,
    on_layers,
)
from aquagis.ingest.drawing_file import read_drawing
from aquagis.ingest.lot_layers import guess_lot_layers
from aquagis.ingest.lots import Outline, lot_outlines
from aquagis.ingest.plan_position import Siting, position_drawing
from aquagis.ingest.text import plain

__all__ = ["Lot", "Plan", "PlanOptions", "Street", "plan_of", "read_plan", "with_houses"]

_STREET_NAME = re.compile(
    r"\b(calle|ca|av|avda|avenida|jr|jiron|pje|psje|pasaje|camino|carretera|callejon|rua"
    r"|calles|vias?|street|streets|road|avenue)\b"
)
_DWELLING_FIELDS = ("dwellings", "viviendas", "casas")
_LARGEST_MEDIAN = 1e6  # m²


@dataclass(frozen=True)
class Lot:
    """A parcel, or a house whose shape is a point."""

    id: str
    label: str
    shape: Any
    dwellings: float = 1


@dataclass(frozen=True, eq=False)
class Street:
    name: str
    xy: Array


@dataclass(frozen=True)
class PlanOptions:
    lot_layers: Sequence[str] | None = None  # None: find them
    label_layers: Sequence[str] = ()
    street_layers: Sequence[str] | None = ()  # None: all of them
    house_layers: Sequence[str] = ()
    house_blocks: Sequence[str] = ()
    snap: float = 0.3
    place_of: Callable[[str], Place] = lambda _: NOWHERE  # where each setting was written


@dataclass(frozen=True, eq=False)
class Plan:
    """Everything is in project metres. `drawing` keeps the other layers, such as drawn pipes."""

    drawing: Drawing
    lots: tuple[Lot, ...] = ()
    streets: tuple[Street, ...] = ()
    lot_layers: tuple[str, ...] = ()
    crs: CRS | None = None
    findings: Findings = ()

    def lines(self, layers: Sequence[str], place: Place) -> list[Stroke]:
        """Return the linework of the named layers, of which there must be some."""
        strokes = on_layers(self.drawing.strokes, self.drawing.resolve(layers, place))
        if not strokes:
            raise InputError("no-lines", place, layers=list(layers))
        return strokes


def read_plan(path: Path, options: PlanOptions, siting: Siting) -> Plan:
    """Read lots, houses and streets from a DXF, a GIS file or a LandXML."""
    return plan_of(read_drawing(path, siting.units), options, siting)


def plan_of(drawing: Drawing, options: PlanOptions, siting: Siting) -> Plan:
    """Place a drawing on the site, and find its lots, houses and streets."""
    findings = list(drawing.findings)

    def layers(key: str) -> list[str]:
        return drawing.resolve(getattr(options, key) or (), options.place_of(key))

    lot_layers, street_layers, house_layers = map(
        layers, ("lot_layers", "street_layers", "house_layers")
    )
    if options.street_layers is None:
        street_layers = list(drawing.layers)
    if options.lot_layers is None and not (house_layers or options.house_blocks):
        lot_layers = guess_lot_layers(drawing, street_layers)
        if lot_layers and len(drawing.layers) > 1:
            findings.append(warning("lot-layers-assumed", file=drawing.place, layers=lot_layers))
    telling = on_layers(drawing.strokes, lot_layers or street_layers)
    drawing, crs, remarks = position_drawing(drawing, telling, siting)
    plan = Plan(drawing, lot_layers=tuple(lot_layers), crs=crs)
    findings += remarks
    strokes = [stroke for stroke in on_layers(drawing.strokes, lot_layers) if not stroke.face]
    outlines, remarks = lot_outlines(strokes, drawing.place, snap=options.snap, exact=drawing.exact)
    findings += remarks
    if options.lot_layers and not outlines:
        place = options.place_of("lot_layers")
        raise InputError("no-lots", place if str(place) else drawing.place, layers=lot_layers)
    if outlines and (median := np.median([o.shape.area for o in outlines])) > _LARGEST_MEDIAN:
        raise InputError("huge-lots", drawing.place, area=median)
    labels = on_layers(drawing.labels, layers("label_layers") or drawing.layers)
    lots = _labelled(outlines, labels, lot_layers, findings)
    axes = plan.lines(street_layers, options.place_of("street_layers")) if street_layers else []
    plan = replace(plan, lots=lots, streets=_named_streets(axes, drawing.labels, street_layers))
    plan = with_houses(plan, _houses(drawing, house_layers, options))
    return replace(plan, findings=(*findings, *plan.findings))


def _labelled(
    outlines: list[Outline], labels: list[Label], lot_layers: Sequence[str], findings: list[Finding]
) -> tuple[Lot, ...]:
    """Give each lot the text inside it that is most like a lot number."""
    shapes = np.array([outline.shape for outline in outlines], dtype=object)
    inside: dict[int, list[Label]] = {}
    if labels and outlines:
        spots = shapely.points([label.xyz[:2] for label in labels])
        for label, lot in shapely.STRtree(shapes).query(spots, "within").T:
            inside.setdefault(lot, []).append(labels[label])

    def rank(label: Label) -> tuple[bool, ...]:
        is_measure = re.fullmatch(
            r"(?i)(a(rea)?\W*)?\d+([.,]\d+\s*m?[2²l]?|\s*m[2²l]?)\.?", label.text
        )
        on_lots = label.layer in lot_layers or re.search(LAYER_WORDS["lots"], plain(label.layer))
        return (
            bool(is_measure),
            holds_dimensions(label.layer),
            not on_lots,
            not re.search(r"\d", label.text),
        )

    # Numbered north to south, so that ids do not depend on the order of drawing.
    centres = shapely.get_coordinates(shapely.centroid(shapes)).round(1)
    lots = []
    for number, n in enumerate(np.lexsort((centres[:, 0], -centres[:, 1])), 1):
        stroke = outlines[n].stroke
        text = stroke.name if stroke else ""
        if not text and n in inside:
            text = min(inside[n], key=rank).text
        lots.append(Lot(f"L{number}", text, shapes[n], _dwellings(stroke.fields if stroke else {})))
    blank = [lot for lot in lots if not lot.label]
    if 0 < len(blank) < len(lots):
        at = blank[0].shape.representative_point().coords[0]
        findings.append(
            note("lots-unlabelled", at=at, count=len(blank), lots=[lot.id for lot in blank])
        )
    return tuple(lots)


def _dwellings(fields: dict[str, Any]) -> float:
    count = number_field(fields, _DWELLING_FIELDS)
    return 1 if count is None or count < 0 else count


def _named_streets(
    axes: list[Stroke], labels: Sequence[Label], layers: Sequence[str]
) -> tuple[Street, ...]:
    names = [axis.name for axis in axes]
    signs = [
        label
        for label in labels
        if label.layer in layers or _STREET_NAME.search(plain(f"{label.layer} {label.text}"))
    ]
    if axes and signs:
        tree = shapely.STRtree(linestrings([axis.xyz for axis in axes]))
        spots = shapely.points([sign.xyz[:2] for sign in signs])
        for sign, axis in tree.query_nearest(spots, max_distance=12, all_matches=False).T:
            names[axis] = names[axis] or signs[sign].text
    return tuple(Street(name, axis.xyz[:, :2]) for name, axis in zip(names, axes, strict=True))


def _houses(drawing: Drawing, layers: Sequence[str], options: PlanOptions) -> list[Lot]:
    blocks = {name.casefold() for name in options.house_blocks}
    marks = [m for m in drawing.marks if m.layer in layers or m.block.casefold() in blocks]
    # A house's block may hold a point of its own, at the same place.
    marks = list({tuple(mark.xyz[:2].round(2)): mark for mark in reversed(marks)}.values())[::-1]
    houses = [Lot("", m.name, shapely.Point(m.xyz[:2]), _dwellings(m.fields)) for m in marks]
    for stroke in on_layers(drawing.strokes, set(layers) - {mark.layer for mark in marks}):
        if stroke.closed:
            centre = shapely.LineString(stroke.xyz[:, :2]).centroid
            houses.append(Lot("", stroke.name, centre, _dwellings(stroke.fields)))
    if (layers or blocks) and not houses:
        key = "house_layers" if layers else "house_blocks"
        raise InputError("no-houses", options.place_of(key), names=[*layers, *options.house_blocks])
    return houses


def with_houses(plan: Plan, houses: Sequence[Lot]) -> Plan:
    """Add houses. Those inside a lot are its dwellings; the others stand alone."""
    if not houses:
        return plan
    tree = shapely.STRtree([lot.shape for lot in plan.lots])
    house, lot = tree.query([house.shape for house in houses], "within")
    counts = np.bincount(lot, [houses[n].dwellings for n in house], minlength=len(plan.lots))
    lots = [
        replace(old, dwellings=float(n)) if n else old
        for old, n in zip(plan.lots, counts, strict=True)
    ]
    housed = set(house.tolist())
    alone = [item for n, item in enumerate(houses) if n not in housed]
    lots += [replace(item, id=f"L{n}") for n, item in enumerate(alone, len(lots) + 1)]
    return replace(plan, lots=tuple(lots))
