"""The whole pipeline file."""

from typing import Literal

from aquagis.settings.base import Section, key
from aquagis.settings.design import DemandSettings, Hydraulics, PipeSettings, Pumping, Rules
from aquagis.settings.dossier import Costs, Environment, Works
from aquagis.settings.drawings import DrawingSettings
from aquagis.settings.site import PlanSettings, Project, SurfaceSettings, SurveySettings
from aquagis.settings.system import (
    Box,
    Chamber,
    Crossing,
    LayoutSettings,
    Main,
    NetworkSettings,
    Source,
    Tank,
    Turn,
)

__all__ = ["Settings"]


class Settings(Section):
    """Keys at the top of the file."""

    format: Literal[1] = key(1, "Version of this file's format.")
    project: Project
    survey: SurveySettings
    surface: SurfaceSettings = SurfaceSettings()
    plan: PlanSettings = PlanSettings()
    demand: DemandSettings = DemandSettings()
    rules: Rules = Rules()
    hydraulics: Hydraulics = Hydraulics()
    pipes: PipeSettings = PipeSettings()
    pumping: Pumping = Pumping()
    works: Works = Works()
    costs: Costs = Costs()
    environment: Environment = Environment()
    layout: LayoutSettings = LayoutSettings()
    sources: list[Source] = key([], "")
    boxes: list[Box] = key([], "")
    tanks: list[Tank] = key([], "")
    mains: list[Main] = key([], "")
    networks: list[NetworkSettings] = key([], "")
    chambers: list[Chamber] = key([], "")
    crossings: list[Crossing] = key([], "")
    turns: list[Turn] = key([], "")
    drawings: DrawingSettings = DrawingSettings()
