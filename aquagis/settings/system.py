"""Sections on the parts of the water system and how they are laid out."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from aquagis.settings.base import Name, Names, Position, Section, key

__all__ = [
    "Box",
    "Chamber",
    "Crossing",
    "Gauging",
    "GivenPipe",
    "LayoutSettings",
    "Main",
    "NetworkSettings",
    "Route",
    "Source",
    "Tank",
    "Turn",
]

_AT = "Survey point's number or unique code, or [easting, northing]."


class Gauging(Section):
    """Times to fill a vessel, or times of a float along a channel."""

    times_s: list[Annotated[float, Field(gt=0, le=1e5)]] = key(..., "The readings.", min_length=1)
    volume_l: float | None = key(None, "Volume of the vessel.", gt=0)
    length_m: float | None = key(None, "Run of the float.", gt=0)
    area_m2: float | None = key(None, "Wet section of the channel.", gt=0)
    dry_season_share: float = key(
        0.75, "Share left in the dry season; 1 if gauged then.", gt=0, le=1
    )


class Source(Section):
    """A spring, stream intake or well."""

    name: Name = key(..., "Name, by which mains refer to it.")
    at: Position = key(..., _AT)
    kind: Literal["spring", "well"] = key("spring", "A well is always pumped.")
    yield_lps: float | None = key(None, "Dry-season yield.", gt=0, le=1e4)
    depth_m: float = key(0.0, "Water level below ground; in a well, while pumping.", ge=0, le=1000)

    max_yield_lps: float | None = key(
        None, "Wet-season yield, which sizes the intake.", gt=0, le=1e3
    )
    gauging: Gauging | None = key(None, "Field readings, in place of yield_lps.")
    quality: dict[str, float | str] = key({}, 'Laboratory results, such as { arsenic = "<0.005" }.')


class Box(Section):
    """A box where mains join, or where one splits."""

    name: Name = key(..., "Name, by which mains refer to it.")
    at: Position = key(..., _AT)


class Tank(Section):
    """A storage tank."""

    name: Name = key(..., "Name, by which mains and networks refer to it.")
    at: Position | None = key(None, f"{_AT} A site is suggested if left out.")
    height_m: float | None = key(None, "Floor above ground, for an elevated tank.", ge=0, le=100)
    water_depth_m: float = key(1.5, "Depth of water when full.", gt=0, le=20)

    volume_m3: float | None = key(
        None, "Useful volume, where it is not to be chosen.", gt=0, le=1e6
    )
    existing: bool = key(False, "It stands already: it is checked, not designed or priced.")


class Route(Section):
    """Where a pipe runs: "auto", or a table with one of layer and points."""

    layer: Name | None = key(None, "Layer on which it is drawn.")
    file: str | None = key(None, "Drawing that holds that layer; the plan by default.")
    points: list[Position] | None = key(
        None, 'Survey points, ranges such as "12-40", or positions between its two ends.'
    )


RouteOrAuto = Annotated[Route, BeforeValidator(lambda value: {} if value == "auto" else value)]


def _size_text(value: Any) -> Any:
    return f"{value:g}" if isinstance(value, float | int) and not isinstance(value, bool) else value


Size = Annotated[str, BeforeValidator(_size_text)]


class GivenPipe(Section):
    """A pipe that the user fixes, or that is in the ground already."""

    size: Size | None = key(None, "Size as the catalogue names it, such as '1 1/2\"' or 63.")
    material: str | None = key(None, "Material as the catalogue names it.")
    pipe_class: Size | None = key(None, "Class as the catalogue names it.", alias="class")
    bore_mm: float | None = key(
        None, "Bore of an existing pipe not in the catalogue.", ge=5, le=3000
    )
    c: float | None = key(None, "Hazen-Williams C, for an aged pipe.", ge=40, le=170)
    roughness_mm: float | None = key(None, "Absolute roughness, for an aged pipe.", ge=0, le=10)
    rating_m: float | None = key(None, "Pressure that an existing pipe can hold.", gt=0)
    existing: bool = key(False, "It is laid already, and costs nothing.")
    parallel: bool = key(False, "A new pipe may be laid beside the existing one.")


class LayerPipe(GivenPipe):
    """Pipes drawn on a layer, which replace the automatic ones beside them."""

    layer: Name = key(..., "Layer on which they are drawn.")
    file: Name | None = key(None, "Drawing that holds that layer; the network's by default.")


class Main(Section):
    """A line from a source, box or tank to a box or tank."""

    start: Name = key(..., "Where it starts.", alias="from")
    end: Name = key(..., "Where it ends.", alias="to")
    route: RouteOrAuto = key(Route(), '"auto", { layer = "..." } or { points = [...] }.')
    pumped: bool | None = key(None, "By default, pumped where the levels require it.")
    flow_lps: float | None = key(
        None, "Design flow, in place of its share of the peak day.", gt=0, le=1e4
    )
    pipe: GivenPipe | None = key(None, "Its pipe, where that is not to be chosen.")


class NetworkSettings(Section):
    """A distribution network and its feeder."""

    name: Name = key(..., "Name on drawings.")
    tank: Name = key(..., "Tank that feeds it.")
    layout: Literal["looped", "branched", "combined", "drawn"] = key(
        "looped", "Combined closes only the loops that need little pipe."
    )
    layers: Names = key([], "Layers of the pipes, for a drawn layout.")
    file: str | None = key(None, "Drawing that holds its layers; the plan by default.")
    entry: Position | None = key(None, "Where the feeder joins; the nearest street by default.")
    feeder: RouteOrAuto = key(Route(), "Route of the feeder, as for a main.")
    area_layer: Name | None = key(None, "Layer outlining its lots; else shared out by level.")
    pipes: list[LayerPipe] = key([], "Existing or fixed pipes.")


class Chamber(Section):
    """A break-pressure chamber that the user fixes."""

    at: Position = key(..., f"{_AT} It goes on the nearest pipe.")


class Crossing(Section):
    """A stretch carried above the ground in steel."""

    start: Position = key(..., "One bank.", alias="from")
    end: Position = key(..., "The other bank.", alias="to")


class Turn(Section):
    """One shift of a supply by turns."""

    name: Name = key(..., "Name in the results.")
    closed: list[Position] = key(
        ..., "Pipe ids, or [easting, northing] of shut valves.", min_length=1
    )
    factor: float = key(1.0, "Multiplies the peak-hour demand of the open sectors.", gt=0, le=24)


class ServiceSide(Section):
    """The side from which a lot is served."""

    lot: Name = key(..., "Its label or id.")
    at: Position = key(..., "A position near the wanted frontage.")


class LayoutSettings(Section):
    """The automatic layout."""

    snap_m: float = key(1.0, "Widest gap closed between axes or drawn pipes.", ge=0, le=20)
    offset_m: float = key(0.0, "Moves pipes north or east of the street's axis.", ge=-10, le=10)
    street_width_m: float = key(20.0, "Widest gap between blocks that is one street.", ge=4, le=80)
    max_service_m: float = key(60.0, "Longest service connection.", gt=0, le=1000)
    forbidden_layers: Names = key([], "Layers of closed lines that no route may enter.")
    no_chamber_layers: Names = key([], "Layers of closed lines where no chamber may stand.")
    find_crossings: bool = key(True, "Span steep gullies that the profile shows.")
    zone_inlets: int = key(2, "Most reducing valves that feed one pressure zone.", ge=1, le=8)
    services: list[ServiceSide] = key([], "Lots served from a chosen side.")
