"""The source: its gauging, and the quality of its water."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Literal

from aquagis.errors import NOWHERE, InputError, Place
from aquagis.ingest.text import plain
from aquagis.language import LANGUAGES, Phrase, catalogue
from aquagis.settings.system import Gauging
from aquagis.standards.standard import QualityLimit
from aquagis.works.worksheet import Worksheet

__all__ = ["Analysis", "assess_quality", "gauge"]

Verdict = Literal["pass", "tolerable", "fail", "unproven", "no-limit"]

_RESULT = re.compile(r"(<=|>=|[<>≤≥]?)\s*([0-9]+(?:[.,][0-9]+)?)")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_LARGE_LIMIT = 100  # no laboratory gives three decimals of a parameter whose limit is so high
_ABSENT = ("absent", "ausente", "ausencia", "negative", "negativo")
_ALIASES = {
    "turbidez": "turbidity",
    "dureza": "total_hardness",
    "escherichia coli": "e_coli",
    "coliformes fecales": "faecal_coliforms",
    "fecal coliforms": "faecal_coliforms",
    "heterotrofos": "heterotrophs",
    "fluor": "fluoride",
    "fierro": "iron",
}
# Words of a laboratory's report that do not change which limit applies.
_QUALIFIERS = re.compile(r" (total|totales|libre|verdadero|electrica)\b")
_USUAL_UNITS = re.compile(r" (mg l|ntu|unt|(nmp|ufc|mpn|cfu) 100 ?ml)$")
_BACTERIA = ("total_coliforms", "faecal_coliforms", "e_coli", "heterotrophs")
_WIDEST_SPREAD = 1.5  # of the longest time of a gauging over its shortest


@dataclass(frozen=True)
class Analysis:
    parameter: str  # the standard's key, or else the name as the user wrote it
    result: str
    limit: QualityLimit | None
    verdict: Verdict

    @property
    def is_known(self) -> bool:
        return f"parameter-{self.parameter}" in catalogue("en")["words"]

    @property
    def label(self) -> Phrase | str:
        return Phrase(f"parameter-{self.parameter}") if self.is_known else self.parameter

    @property
    def is_doubtful(self) -> bool:
        return self.verdict in ("fail", "unproven")

    @property
    def yields_to_chlorine(self) -> bool:
        return self.parameter in _BACTERIA


def gauge(gauging: Gauging, place: Place = NOWHERE) -> Worksheet:
    """Return the flow that fills a vessel, or that carries a float, and its dry-season share."""
    by_vessel = gauging.volume_l and not (gauging.length_m or gauging.area_m2)
    by_float = gauging.length_m and gauging.area_m2 and not gauging.volume_l
    if not (by_vessel or by_float):
        raise InputError("gauging-method", place)
    least, most = min(gauging.times_s), max(gauging.times_s)
    if most >= _WIDEST_SPREAD * least:
        raise InputError("gauging-spread", place, least=least, most=most)
    sheet = Worksheet("gauging", "Guerra (2015); Batres (2022)")
    readings = " + ".join(f"{time:.12g}" for time in gauging.times_s)
    sheet.let(f"t = ({readings}) / {len(gauging.times_s)}", "s", "mean-time")
    if gauging.volume_l:
        sheet.given("V", gauging.volume_l, "L", "vessel")
        sheet.let("Q = V / t", "L/s", "gauged-flow")
    else:
        sheet.given("L", gauging.length_m or 0, "m", "float-run")
        sheet.given("A", gauging.area_m2 or 0, "m²", "wet-section")
        sheet.let("Q = 1000 * 0.8 * A * L / t", "L/s", "gauged-flow")
    sheet.given("k", gauging.dry_season_share, "", "dry-share")
    sheet.let("Qe = k * Q", "L/s", "dry-flow")
    return sheet


def assess_quality(
    results: Mapping[str, float | str], limits: Mapping[str, QualityLimit], place: Place = NOWHERE
) -> list[Analysis]:
    """Judge each result, whose parameter may be named in either language."""
    keys = _keys_by_name(limits)
    analyses: dict[str, Analysis] = {}
    for name, result in results.items():
        parameter = _parameter(name, keys)
        if parameter in analyses:
            raise InputError("repeated-row", place, name=name)
        text = result.strip() if isinstance(result, str) else f"{result:.10f}".rstrip("0")
        text = text.rstrip(".")
        limit = limits.get(parameter)
        if parameter == "faecal_coliforms":  # they are among the total, and so within its limit
            limit = limit or limits.get("total_coliforms")
        verdict = _verdict(*_read_result(text, name, limit, place), limit)
        analyses[parameter] = Analysis(parameter, text, limit, verdict)
    return list(analyses.values())


def _parameter(name: str, keys: Mapping[str, str]) -> str:
    bare = _USUAL_UNITS.sub("", plain(name))
    stem = _QUALIFIERS.sub("", bare)
    spellings = (plain(name), bare, stem, f"{stem}s")  # nitrato for nitratos
    return next((keys[spelling] for spelling in spellings if spelling in keys), name)


def _keys_by_name(limits: Collection[str]) -> dict[str, str]:
    keys = dict(_ALIASES)
    for language in LANGUAGES:
        for word, name in catalogue(language)["words"].items():
            if word.startswith("parameter-"):
                key = word.removeprefix("parameter-")
                keys[plain(name)] = keys[plain(key)] = key
    return keys | {plain(key): key for key in limits}


def _read_result(
    text: str, name: str, limit: QualityLimit | None, place: Place
) -> tuple[str, float]:
    """Return a result's sign of inequality, if it has one, and its number."""
    if plain(text) in _ABSENT:
        return "", 0.0
    found = _RESULT.fullmatch(text)
    grouped = found and _THOUSANDS.fullmatch(found[2])  # 1,600 may be either side of a limit
    if not found or (grouped and (grouped[1] == "," or (limit and limit.most >= _LARGE_LIMIT))):
        raise InputError("bad-result", place, what=name, text=text)
    return found[1], float(found[2].replace(",", "."))


def _verdict(sign: str, value: float, limit: QualityLimit | None) -> Verdict:
    """A result below a detection limit that is itself above the limit proves nothing."""
    if limit is None:
        return "no-limit"
    least = limit.least or 0
    if sign in ("<", "<=", "≤"):
        if value < least:
            return "fail"
        return "pass" if value <= limit.most and not least else "unproven"
    if sign:
        beyond = value >= limit.most if sign == ">" else value > limit.most
        return "fail" if beyond else "unproven"
    if not least <= value <= limit.most:
        return "fail"
    return "tolerable" if limit.acceptable is not None and value > limit.acceptable else "pass"
