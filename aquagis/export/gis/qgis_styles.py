"""The symbols of each layer in QGIS, as project XML."""

from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element, SubElement

from aquagis.export.colours import BREACH, CONTOUR, ROLES, ZONE, ramp
from aquagis.language import Words
from aquagis.results.layer import Layer

__all__ = ["add_raster_style", "add_symbols"]


@dataclass(frozen=True)
class _Rule:
    kind: str  # marker, line or fill
    look: dict[str, object]
    where: str = ""
    label: str = ""
    smallest_scale: int | None = None

    def of(self, where: str, label: str) -> "_Rule":
        return replace(self, where=where, label=label)


def _line(colour: str, width: float, style: str = "solid") -> _Rule:
    look = {"line_color": colour, "line_width": width, "line_style": style, "capstyle": "round"}
    return _Rule("line", look)


def _marker(shape: str, colour: str, size: float) -> _Rule:
    return _Rule(
        "marker", {"name": shape, "color": colour, "size": size, "outline_color": "#222222"}
    )


def _outline(colour: str, style: str = "solid") -> _Rule:
    look = {"style": "no", "outline_color": colour, "outline_style": style, "outline_width": 0.2}
    return _Rule("fill", look)


_PLAIN = {
    "points": replace(_marker("cross", "#555555", 1.4), smallest_scale=10_000),
    "surveyed": _outline(CONTOUR, "dash"),
    "lots": _outline("#666666"),
    "streets": _line("#999999", 0.15, "dash dot"),
    "zones": _outline(ZONE, "dash"),
    "isobars": _line("#202020", 0.25),
    "devices": _marker("diamond", "#e69f00", 2.6),
}
# The field that chooses a layer's symbol, the prefix of its values' words, and the symbols.
_BY_VALUE = {
    "pipes": ("role", "s", {role: _line(colour, 0.8) for role, colour in ROLES.items()}),
    "nodes": (
        "kind",
        "s",
        {
            "junction": _marker("circle", "#ffffff", 1.6),
            "source": _marker("triangle", "#56b4e9", 4),
            "tank": _marker("square", "#0072b2", 4),
            "chamber": _marker("square", "#e69f00", 3),
        },
    ),
    "findings": (
        "severity",
        "severity",
        {
            "error": _marker("star", BREACH, 6),
            "warning": _marker("star", "#f0e442", 4),
            "note": _marker("star", "#ffffff", 2.5),
        },
    ),
}
_FITTINGS = {
    "gate-valve": _marker("diamond", "#222222", 2.8),
    "boundary-valve": _marker("diamond", ZONE, 3.2),
    "air-valve": _marker("triangle", "#ffffff", 3),
    "wash-out": _marker("pentagon", "#222222", 3),
    "hydrant": _marker("hexagon", BREACH, 3),
}


def _rules(name: str, layer: Layer, words: Words) -> list[_Rule]:
    if name in _BY_VALUE:
        field, prefix, symbols = _BY_VALUE[name]
        return [
            rule.of(f"\"{field}\" = '{value}'", words(f"{prefix}-{value}"))
            for value, rule in symbols.items()
        ]
    if name == "fittings":
        rules = [
            _FITTINGS.get(kind, _marker("circle", "#222222", 1)).of(
                f"\"kind\" = '{kind}'", words(f"s-{kind}")
            )
            for kind in sorted(set(layer["kind"]))
        ]
        return [replace(rule, smallest_scale=2500) for rule in rules]
    if name == "bands":
        return _bands(layer, words)
    if name == "contours":
        index = _line(CONTOUR, 0.3).of('"major"', words("s-index-contour"))
        return [index, _line("#cdb49a", 0.12).of("ELSE", words("s-contour"))]
    if name == "services":
        reduced = _line(BREACH, 0.5).of('"reducer"', words("s-service-reducer"))
        return [reduced, _line("#005a8c", 0.25).of("ELSE", words("s-service"))]
    return [_PLAIN[name]]


def _bands(layer: Layer, words: Words) -> list[_Rule]:
    levels = sorted(set(zip(layer["from_m"].tolist(), layer["to_m"].tolist(), strict=True)))
    return [
        _Rule(
            "fill",
            {"color": colour, "outline_style": "no"},
            f'"from_m" = {low}',
            words("band", low=low, high=high),
        )
        for (low, high), colour in zip(levels, ramp(len(levels), whiten=0.35), strict=False)
    ]


def add_symbols(element: Element, name: str, layer: Layer, words: Words) -> None:
    renderer = SubElement(element, "renderer-v2", type="RuleRenderer")
    rules, symbols = SubElement(renderer, "rules", key=name), SubElement(renderer, "symbols")
    for n, rule in enumerate(_rules(name, layer, words)):
        entry = {"symbol": str(n), "key": f"{name}{n}", "filter": rule.where, "label": rule.label}
        if rule.smallest_scale:
            entry["scalemaxdenom"] = str(rule.smallest_scale)
        SubElement(rules, "rule", entry)
        symbol = SubElement(symbols, "symbol", name=str(n), type=rule.kind, alpha="1")
        part = SubElement(symbol, "layer", {"class": f"Simple{rule.kind.title()}", "enabled": "1"})
        options = SubElement(part, "Option", type="Map")
        for key, value in rule.look.items():
            SubElement(options, "Option", name=key, value=str(value), type="QString")


def add_raster_style(element: Element, name: str, low: float, high: float) -> None:
    renderer = SubElement(SubElement(element, "pipe"), "rasterrenderer", band="1")
    if name == "dem":
        renderer.attrib.update(type="hillshade", opacity="0.18")
        renderer.attrib.update(azimuth="315", angle="45", zfactor="1")
        return
    renderer.attrib.update(type="singlebandpseudocolor", opacity="1")
    renderer.attrib.update(classificationMin=f"{low:.2f}", classificationMax=f"{high:.2f}")
    shader = SubElement(renderer, "rastershader")
    stops = SubElement(shader, "colorrampshader", colorRampType="INTERPOLATED")
    colours = ramp(6)
    for n, colour in enumerate(colours):
        value = f"{low + (high - low) * n / (len(colours) - 1):.1f}"
        SubElement(stops, "item", value=value, color=colour, alpha="255", label=f"{value} m")
