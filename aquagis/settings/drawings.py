"""The section on the drawing set."""

from typing import Literal

from aquagis.settings.base import Name, Names, Section, key

__all__ = ["DrawingSettings", "TitleFields"]


class TitleFields(Section):
    """Fields of the title block. Those left out stay blank."""

    agency: Name | None = key(None, "Client or agency.")
    programme: Name | None = key(None, "Programme.")
    place: Name | None = key(None, "Village, district, province and region.")
    code: Name | None = key(None, "Investment or project code.")
    surveyed: Name | None = key(None, "Who surveyed.")
    designed: Name | None = key(None, "Who designed.")
    checked: Name | None = key(None, "Who checked.")
    approved: Name | None = key(None, "Who approved.")
    date: Name | None = key(None, "Date of issue, in quotes.")
    revision: Name | None = key(None, "Revision.")


class DrawingSettings(Section):
    """The sheets."""

    paper: Literal["A0", "A1", "A2", "A3"] = key("A1", "Paper size.")
    plan_scale: int | None = key(
        None, "Denominator of the plans' scale; chosen if left out.", ge=50, le=100_000
    )
    profile_scale: int | None = key(
        None, "Denominator of the profiles' horizontal scale.", ge=50, le=20_000
    )
    isobar_m: float | None = key(None, "Interval of isobars; 5 m, or less on a flat site.", ge=0.1)
    profiles: Names = key([], 'Streets to draw in profile too, or "all" for the whole network.')
    sections_m: float | None = key(
        None, "Spacing of cross-sections on mains; none if left out.", ge=1
    )
    title_block: str | None = key(None, "DXF of your own title block, in millimetres.")
    title: TitleFields = key(TitleFields(), "Fields of the title block.")
