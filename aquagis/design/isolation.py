"""Gate valves: at every outlet, and round sectors that one repair may leave dry."""

from aquagis.design.model import Model
from aquagis.design.valves import Spot

__all__ = ["isolation_spots"]

_OFF_THE_TEE = 2.0
_OUTLET, _ALONE = -1, -2  # every other sector is named by its first node


def isolation_spots(model: Model) -> list[Spot]:
    sectors, spots = _Sectors(model), []
    for node in model.forest.order:
        if node not in sectors.of_node:
            sectors.grow(node)
    for index, pipe in enumerate(model.system.pipes):
        length = pipe.profile.length
        offset = min(_OFF_THE_TEE, length / 2)
        if pipe.closed:
            spots.append(Spot("boundary-valve", index, length / 2))
            continue
        for node, station in ((pipe.start, offset), (pipe.end, length - offset)):
            if sectors.of_node[node] != sectors.of_pipe[index] and not pipe.existing:
                spots.append(Spot("gate-valve", index, station))
    return spots


class _Sectors:
    """Compact groups of pipes and nodes. A valve stands wherever a pipe meets another's node."""

    def __init__(self, model: Model) -> None:
        system = self.system = model.system
        self.limit = model.basis.rules.isolation_spacing_m
        self.outlets = {*system.surfaces, *(device.end for device in system.devices)}
        self.of_node = dict.fromkeys(self.outlets, _OUTLET)
        self.of_pipe: dict[int, int] = {}
        for node in sorted(self.outlets):  # a pipe between two outlets has no junction to join
            for index in self._free_pipes(node):
                if self._far_end(index, node) in self.outlets:
                    self.of_pipe[index] = _ALONE

    def grow(self, seed: int) -> None:
        """Start a sector at a node, and take in the neighbours that save the most valves."""
        sector, held = seed, 0.0
        touching = {seed: 0}  # nodes beside the sector, and how many of its pipes reach each
        while touching:
            node = max(touching, key=touching.__getitem__)
            del touching[node]
            pipes = self._free_pipes(node)
            if node != seed and held + sum(map(self._counted, pipes)) > self.limit:
                continue
            self.of_node[node] = sector
            for index in sorted(pipes, key=self._counted):
                other = self._far_end(index, node)
                if held and held + self._counted(index) > self.limit:
                    # Too long to share: it is left to its far node, or stands alone.
                    if other in self.of_node:
                        self.of_pipe[index] = _ALONE
                    continue
                self.of_pipe[index] = sector
                held += self._counted(index)
                if other not in self.of_node:
                    touching[other] = touching.get(other, 0) + 1

    def _free_pipes(self, node: int) -> list[int]:
        pipes = self.system.pipes
        return [
            index
            for index in self.system.around[node]
            if index < len(pipes) and index not in self.of_pipe and not pipes[index].closed
        ]

    def _far_end(self, index: int, node: int) -> int:
        pipe = self.system.pipes[index]
        return pipe.start + pipe.end - node

    def _counted(self, index: int) -> float:
        pipe = self.system.pipes[index]
        return pipe.length if pipe.role == "network" else 0.0
