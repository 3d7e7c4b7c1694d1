import numpy as np
import pytest

from aquagis.layout.graph import Graph
from aquagis.layout.pruning import open_loops


@pytest.mark.parametrize(("valley", "fed_from"), [(100, 1), (60, 0)])
def test_a_hill_is_fed_along_the_slope_rather_than_through_a_valley(valley, fed_from):
    """The way by the middle node has the narrower gaps, and so wins on level ground."""
    graph = Graph()
    for xy in ((0, 0), (50, -30), (100, 0)):
        graph.add_node(np.array(xy, dtype=float))
    for ends in ((0, 1), (1, 2), (0, 2)):
        graph.add(*ends)
    open_loops(graph, np.array([[25.0, -15.0]]), 0, np.array([100, valley, 100.0]))
    assert [graph.edges[key].other(2) for key in graph.at[2]] == [fed_from]
