"""What all the sheets of a set share."""

from aquagis.export.drawings.model_space import draw_model, linework
from aquagis.export.drawings.sheet import Paper, Sheet
from aquagis.results.layer import device_links, is_to_scale
from aquagis.results.outcome import Outcome
from aquagis.settings.drawings import DrawingSettings

__all__ = ["Studio"]


class Studio:
    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.words = outcome, outcome.words
        self.settings = outcome.drawings or DrawingSettings()
        self.paper = Paper(self.settings.paper)
        self.to_scale = is_to_scale(outcome.layers)
        self.device_links = device_links(outcome.layers) if outcome.analysis else {}
        self.linework = linework(outcome)
        self.model = draw_model(self.linework)

    def sheet(self, series: str, title: str) -> Sheet:
        return Sheet(self.paper, self.words, series, title)
