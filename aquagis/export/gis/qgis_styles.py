"""How each layer looks in QGIS: its symbols and its labels, as project XML."""

from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement

from aquagis.export.colours import BREACH, CONTOUR, ROLES, ramp
from aquagis.language import Words
from aquagis.results.layer import Layer

__all__ = ["add_labels", "add_raster_style", "add_symbols"]


@dataclass(frozen=True)
class _Rule:
    kind: str  # marker, line or fill
    look: dict[str, object]
    where: str = ""
    label: str = ""


def _line(
    colour: str, width: float, where: str = "", label: str = "", style: str = "solid"
) -> _Rule:
    return _Rule(
        "line",
        {"line_color": colour, "line_width": width, "line_style": style, "capstyle": "round"},
        where,
        label,
    )


def _marker(shape: str, colour: str, size: float, where: str = "", label: str = "") -> _Rule:
    return _Rule(
        "marker",
        {"name": shape, "color": colour, "size": size, "outline_color": "#222222"},
        where,
        label,
    )


def _fill(
    colour: str | None, outline: str | None, where: str = "", label: str = "", dash: str = "solid"
) -> _Rule:
    look: dict[str, object] = {
        "color": colour or "#ffffff",
        "style": "solid" if colour else "no",
        "outline_color": outline or "#000000",
    }
    return _Rule(
        "fill",
        look | {"outline_style": dash if outline else "no", "outline_width": 0.2},
        where,
        label,
    )


def _rules(name: str, layer: Layer, words: Words) -> list[_Rule]:
    def kind(value: str, shape: str, colour: str, size: float) -> _Rule:
        return _marker(shape, colour, size, f"\"kind\" = '{value}'", words(f"s-{value}"))

    if name == "bands":
        levels = sorted(set(zip(layer["from_m"].tolist(), layer["to_m"].tolist(), strict=True)))
        colours = ramp(len(levels), whiten=0.35)
        return [
            _fill(c, None, f'"from_m" = {low}', f"{low:g} - {high:g} m")
            for (low, high), c in zip(levels, colours, strict=True)
        ]
    return {
        "points": [_marker("cross", "#555555", 1.4)],
        "contours": [
            _line(CONTOUR, 0.3, '"major"', words("s-index-contour")),
            _line("#cdb49a", 0.12, "ELSE", words("s-contour")),
        ],
        "surveyed": [_fill(None, CONTOUR, dash="dash")],
        "lots": [_fill(None, "#666666")],
        "streets": [_line("#999999", 0.15, style="dash dot")],
        "zones": [_fill(None, "#7b3294", dash="dash")],
        "isobars": [_line("#202020", 0.25)],
        "services": [
            _line(BREACH, 0.5, '"reducer"', words("s-service-reducer")),
            _line("#3a8fd0", 0.2, "ELSE", words("s-service")),
        ],
        "pipes": [
            _line(colour, 0.8, f"\"role\" = '{role}'", words(f"s-{role}"))
            for role, colour in ROLES.items()
        ],
        "nodes": [
            kind("junction", "circle", "#ffffff", 1.6),
            kind("source", "triangle", "#56b4e9", 4),
            kind("tank", "square", "#0072b2", 4),
            kind("chamber", "square", "#e69f00", 3),
        ],
        "devices": [_marker("diamond", "#e69f00", 2.6)],
        "fittings": [_marker("circle", "#222222", 1.0)],
        "findings": [
            _marker(
                "star", colour, size, f"\"severity\" = '{severity}'", words(f"severity-{severity}")
            )
            for severity, colour, size in (
                ("error", BREACH, 6),
                ("warning", "#f0e442", 4),
                ("note", "#ffffff", 2.5),
            )
        ],
    }[name]


def add_symbols(element: Element, name: str, layer: Layer, words: Words) -> None:
    renderer = SubElement(element, "renderer-v2", type="RuleRenderer")
    rules, symbols = SubElement(renderer, "rules", key=name), SubElement(renderer, "symbols")
    for n, rule in enumerate(_rules(name, layer, words)):
        SubElement(
            rules, "rule", symbol=str(n), key=f"{name}{n}", filter=rule.where, label=rule.label
        )
        symbol = SubElement(symbols, "symbol", name=str(n), type=rule.kind, alpha="1")
        options = SubElement(
            SubElement(symbol, "layer", {"class": f"Simple{rule.kind.title()}", "enabled": "1"}),
            "Option",
            type="Map",
        )
        for key, value in rule.look.items():
            SubElement(options, "Option", name=key, value=str(value), type="QString")


# Expression, colour, placement (0 around a point, 1 over it, 2 along a line), smallest scale shown.
_LABELS = {
    "points": ('"id" || \'\\n\' || round("elev_m", 2)', "#555555", 0, 1500),
    "contours": ('if("major", "elev_m", NULL)', CONTOUR, 2, 25_000),
    "lots": ('"label"', "#555555", 1, 1500),
    "streets": ('"name"', "#444444", 2, 5000),
    "zones": ('"zone"', "#7b3294", 1, 50_000),
    "isobars": ("\"press_m\" || ' m'", "#202020", 2, 25_000),
    "pipes": ("'Ø' || \"size\" || ' ' || round(\"length_m\") || ' m'", ROLES["network"], 2, 5000),
    "nodes": (
        'if("name" <> \'\', "name", "id" || \'\\n\' || round("press_m", 1) || \' m\')',
        "#000000",
        0,
        10_000,
    ),
    "devices": ('"id"', "#000000", 0, 2500),
    "fittings": ('"kind" || \' \' || "size"', "#000000", 0, 500),
    "findings": ('"code"', BREACH, 0, 2500),
}


def add_labels(element: Element, name: str) -> None:
    if name in _LABELS:
        expression, colour, placement, scale = _LABELS[name]
        element.set("labelsEnabled", "1")
        settings = SubElement(SubElement(element, "labeling", type="simple"), "settings")
        style = SubElement(
            settings,
            "text-style",
            fieldName=expression,
            isExpression="1",
            fontSize="8",
            textColor=colour,
            textOpacity="1",
        )
        SubElement(
            style,
            "text-buffer",
            bufferDraw="1",
            bufferSize="0.7",
            bufferSizeUnits="MM",
            bufferColor="#ffffff",
            bufferOpacity="1",
        )
        SubElement(
            settings,
            "placement",
            placement=str(placement),
            placementFlags="9" if name in ("contours", "isobars") else "10",
            dist="0.6",
            distUnits="MM",
        )
        SubElement(
            settings,
            "rendering",
            drawLabels="1",
            scaleVisibility="1",
            scaleMin="0",
            scaleMax=str(scale),
        )


def add_raster_style(element: Element, name: str, low: float, high: float) -> None:
    pipe = SubElement(element, "pipe")
    if name == "dem":
        SubElement(
            pipe,
            "rasterrenderer",
            type="hillshade",
            band="1",
            azimuth="315",
            angle="45",
            zfactor="1",
            opacity="0.18",
        )
        return
    limits = {"classificationMin": f"{low:.2f}", "classificationMax": f"{high:.2f}"}
    renderer = SubElement(
        pipe, "rasterrenderer", limits, type="singlebandpseudocolor", band="1", opacity="1"
    )
    shader = SubElement(
        SubElement(renderer, "rastershader"), "colorrampshader", colorRampType="INTERPOLATED"
    )
    for n, colour in enumerate(ramp(6)):
        value = f"{low + (high - low) * n / 5:.1f}"
        SubElement(shader, "item", value=value, color=colour, alpha="255", label=f"{value} m")
