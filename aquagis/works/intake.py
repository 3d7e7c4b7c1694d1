"""The intake of a concentrated hillside spring (captación de ladera), after Guerra (2015)."""

from aquagis.language import Phrase
from aquagis.works.worksheet import Worksheet

__all__ = ["is_outsize", "spring_intake"]

_WIDEST, _TALLEST = 3.0, 2.0  # metres


def spring_intake(
    *, max_yield_lps: float, flow_lps: float, outlet_in: float, orifice_in: float = 1.5
) -> Worksheet:
    """Size the wet chamber, orifices, strainer and overflow."""
    sheet = Worksheet("intake", "Guerra (2015)", remarks=[Phrase("leaves-intake")])
    sheet.given("Qmax", max_yield_lps, "L/s", "max-yield")
    sheet.given("Q", flow_lps, "L/s", "design-flow")
    sheet.given("Dc", outlet_in, "in", "outlet")
    sheet.given("D", orifice_in, "in", "orifice")
    sheet.given("H", 0.45, "m", "spring-head")
    sheet.given("v", 0.5, "m/s", "passing-velocity")
    sheet.let("h0 = 1.56 * v**2 / (2 * 9.81)", "m", "orifice-loss")
    sheet.let("L = (H - h0) / 0.30", "m", "spring-distance")
    sheet.let("A = Qmax / 1000 / (0.8 * v)", "m²", "inlet-area")
    sheet.let("D1 = ceil(sqrt(4 * A / pi) / 0.0254, 0.5)", "in", "single-orifice")
    sheet.let("N = ceil((D1 / D)**2 + 1)", "", "orifices")
    sheet.let("b = (12 * D + N * D + 3 * D * (N - 1)) * 0.0254", "m", "wall-width")
    sheet.let("B = max(0.6, ceil(b, 0.1))", "m", "adopted-width")
    sheet.let("Ac = pi * (Dc * 0.0254)**2 / 4", "m²", "outlet-area")
    sheet.let("Hr = 1.56 * (Q / 1000 / Ac)**2 / (2 * 9.81)", "m", "outlet-head")
    # Sand, the outlet, the water over it, the drop from the orifices, and freeboard.
    sheet.let("Ht = 0.10 + Dc * 0.0254 + max(0.30, Hr) + 0.05 + 0.30", "m", "chamber-height")
    sheet.let("Hc = max(1.0, ceil(Ht, 0.1))", "m", "adopted-height")
    sheet.let("Dg = 2 * Dc", "in", "strainer")
    sheet.let("Lg = floor(6 * Dc * 0.0254, 0.05)", "m", "strainer-length")
    sheet.let("Nr = ceil(2 * Ac / (0.005 * 0.007))", "", "slots")
    overflow = sheet.let("Dr = 0.71 * Qmax**0.38 / 0.015**0.21", "in", "overflow")
    step = 0.5 if overflow <= 3 else 2  # pipe over 3 inches is sold in even sizes
    sheet.let(f"Dra = ceil(Dr, {step})", "in", "adopted-overflow")
    sheet.check("Q <= Qmax", "L/s", "design-flow")
    sheet.check("D <= 2", "in", "orifice")
    if is_outsize(sheet):
        sheet.remarks.insert(0, Phrase("remark-outsize", {"width": _WIDEST, "height": _TALLEST}))
    return sheet


def is_outsize(intake: Worksheet) -> bool:
    """Tell whether the method, made for small springs, gives a chamber that nobody would build."""
    return intake["B"] > _WIDEST or intake["Hc"] > _TALLEST
