"""The codes that surveyors give to sources, tanks and houses."""

from collections.abc import Sequence

import numpy as np

from aquagis.ingest.drawing import Mark
from aquagis.ingest.survey import Survey, code_matches

__all__ = ["SPRING", "TANK", "WELL", "house_codes", "names_works", "position_of"]

SPRING = (
    *("cap", "cap-[0-9]*", "capt*", "manant*", "nac", "nac?", "nac-*", "nacimiento*", "nascente"),
    *("naciente*", "fuente*", "vertiente*", "ojo", "spring", "bocatoma*"),
)
WELL = ("pozo*", "poco", "well")
TANK = (
    *("tanq*", "tank*", "tq", "td", "deposito"),
    *("res", "res[0-9]", "res-[0-9]", "reserv", "reservorio*", "reservatorio*", "reservoir*"),
)
_SEWERAGE = ("septic*", "visita", "ciego", "percol*", "absor*", "imhoff", "inspeccion", "tierra")
_HOUSE = ("casa*", "viv", "viv[-_0-9]*", "vivienda*", "house*")


def names_works(code: str) -> bool:
    return code_matches(code, (*SPRING, *WELL, *TANK))


def house_codes(survey: Survey) -> list[str]:
    return [code for code in _HOUSE if survey.coded([code]).any()]


def position_of(
    codes: Sequence[str], survey: Survey, landmarks: Sequence[Mark]
) -> str | list[float] | None:
    """Return the highest point with such a code, or else a landmark with such a name.

    A point is given by its number, unless another shares it.
    """
    usable = np.isfinite(survey.xyz[:, 2]) & ~survey.coded(_SEWERAGE)
    if len(rows := np.flatnonzero(survey.coded(codes) & usable)):
        row = rows[survey.xyz[rows, 2].argmax()]
        number = survey.ids[row]
        is_unique = number and (survey.ids == number).sum() == 1
        return str(number) if is_unique else survey.xyz[row, :2].round(3).tolist()
    for mark in landmarks:
        if code_matches(mark.name, codes) and not code_matches(mark.name, _SEWERAGE):
            return mark.xyz[:2].round(3).tolist()
    return None
