"""What each main carries between two structures, which is all that the works need of it."""

from collections.abc import Sequence
from dataclasses import dataclass

from aquagis.layout.system import Pipe, System
from aquagis.standards.catalog import Product

__all__ = ["Main", "mains_of", "raw_inflow"]


@dataclass(frozen=True)
class Main:
    start: int
    end: int
    flow: float  # while it runs
    hours: float  # a day
    pumped: bool
    from_tank: bool
    outlet: Product  # of its first pipe

    @property
    def daily(self) -> float:
        """Its flow spread over the whole day."""
        return self.flow * self.hours / 24


def mains_of(system: System, pumping_hours: float) -> list[Main]:
    nodes = system.nodes
    structures = {n for n in system.surfaces if nodes[n].use != "break"}
    first_links = {link.line: link for link in system.links if link.start in structures}
    pipes_from = {(pipe.line, pipe.start): pipe for pipe in system.pipes}
    mains = []
    for last in system.pipes:
        inlet = nodes[last.end]
        if inlet.feeds is not None:
            link = first_links[last.line]
            first = link if isinstance(link, Pipe) else pipes_from[link.line, link.end]
            mains.append(
                Main(
                    start=link.start,
                    end=inlet.feeds,
                    flow=inlet.draw,
                    hours=pumping_hours if last.pumped else 24,
                    pumped=last.pumped,
                    from_tank=nodes[link.start].kind == "tank",
                    outlet=first.laid,
                )
            )
    return mains


def raw_inflow(structure: int, mains: Sequence[Main]) -> list[tuple[Main, float]]:
    """Return the mains that bring water which has passed no tank, each with that water's share."""
    shares = []
    for main in mains:
        if main.end == structure and not main.from_tank:
            inflow = sum(other.daily for other in mains if other.end == main.start)
            raw = sum(other.daily * share for other, share in raw_inflow(main.start, mains))
            shares.append((main, raw / inflow if inflow else 1.0))
    return [(main, share) for main, share in shares if share]
