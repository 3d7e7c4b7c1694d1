"""The text of a model, made acceptable to EPANET and refused where EPANET would guess."""

import re

from aquagis.errors import InputError, Place
from aquagis.hydraulics.inp_rows import Row, rows_of
from aquagis.ingest.numbers import NumberStyle, is_number, number_style
from aquagis.ingest.text import plain

__all__ = ["has_units", "standard_text"]


def _by_word(translations: dict[str, str]) -> dict[str, str]:
    return {word: name for name, words in translations.items() for word in words.split()}


# Spanish and Portuguese editions, and models typed by hand.
_SECTIONS = _by_word(
    {
        "TITLE": "titulo",
        "JUNCTIONS": "nudos nodos conexiones juntas nos",
        "RESERVOIRS": "embalses reservorios reservatorios",
        "TANKS": "depositos tanques",
        "PIPES": "tuberias tubulacoes tubos",
        "PUMPS": "bombas",
        "VALVES": "valvulas",
        "EMITTERS": "emisores emissores",
        "DEMANDS": "demandas consumos",
        "STATUS": "estado",
        "PATTERNS": "patrones padroes",
        "CURVES": "curvas",
        "CONTROLS": "controles",
        "RULES": "reglas regras",
        "ENERGY": "energia",
        "QUALITY": "calidad qualidade",
        "OPTIONS": "opciones opcoes",
        "TIMES": "tiempos tempos",
        "REPORT": "informe relatorio",
        "COORDINATES": "coordenadas",
        "VERTICES": "vertices",
        "LABELS": "rotulos",
        "TAGS": "etiquetas",
        "BACKDROP": "fondo fundo",
        "END": "fin fim",
    }
)
_STATUSES = _by_word(
    {
        "Open": "abierta abierto aberta aberto",
        "Closed": "cerrada cerrado fechada fechado",
        "CV": "vr retencion retencao",
    }
)
_OPTIONS = _by_word(
    {
        "None": "ninguno ninguna nenhum",
        "Units": "unidades",
        "Headloss": "perdidas perdas",
        "Viscosity": "viscosidad viscosidade",
        "Trials": "iteraciones tentativas",
        "Accuracy": "precision precisao",
        "Pattern": "patron padrao",
        "Duration": "duracion duracao",
    }
)
_VALVES = _by_word({"PRV": "vrp", "PSV": "vsp"})
# The words that a row needs, and the columns that hold numbers. EPANET takes a missing length,
# diameter or elevation for its own default, and "nan" for a number.
_SHAPES = {
    "JUNCTIONS": (2, slice(1, 3)),
    "RESERVOIRS": (2, slice(1, 2)),
    "TANKS": (2, slice(1, 7)),
    "PIPES": (6, slice(3, 7)),
    "PUMPS": (5, slice(4, None, 2)),
    "VALVES": (6, slice(3, 7)),
    "DEMANDS": (2, slice(1, 2)),
    "EMITTERS": (2, slice(1, 2)),
    "STATUS": (2, slice(1, 2)),
    "CURVES": (3, slice(1, 3)),
    "PATTERNS": (1, slice(1, None)),
    "OPTIONS": (2, slice(1, None)),
    "COORDINATES": (3, slice(1, 3)),
    "VERTICES": (3, slice(1, 3)),
}
_LARGEST = 1e15
_NO_HYDRAULICS = ("TAGS", "REPORT")  # often localised, and then fatal to EPANET
_NAMES_A_FILE = re.compile(r"hydr|map|veri", re.IGNORECASE)  # options that read or write one
_FREE_TEXT = ("TITLE", "LABELS", "BACKDROP")
_LONGEST_LINE = 1000  # bytes; EPANET reads the rest of a longer line as a line of its own


def standard_text(text: str, place: Place) -> str:
    """Return the model in EPANET's own keywords, with every line at its own number."""
    lines, has_links, rows = [], False, list(rows_of(_with_english_headings(text)))
    style = _comma_style(rows)
    for row in rows:
        line = _standard_line(row, style, place.at(row.number))
        if len(encoded := line.encode()) > _LONGEST_LINE:
            line = encoded[:_LONGEST_LINE].decode(errors="ignore")
            if ";" not in line and row.section not in _FREE_TEXT:
                raise InputError("model-line-long", place.at(row.number), limit=_LONGEST_LINE)
        lines.append(line)
        has_links |= bool(row.words) and row.section in ("PIPES", "PUMPS", "VALVES")
    if not has_links:
        raise InputError("not-a-model", place)
    return "\n".join([*lines, "[END]", ""])


def has_units(text: str) -> bool:
    """Whether a model in EPANET's keywords states its units, without which they are US ones."""
    return any(
        row.section == "OPTIONS" and row.words and row.words[0].upper().startswith("UNIT")
        for row in rows_of(text)
    )


def _with_english_headings(text: str) -> str:
    def english(heading: re.Match[str]) -> str:
        return f"[{_SECTIONS.get(plain(heading[1]), heading[1].strip().upper())}]"

    spaced = re.sub(r"[^\S\n\t]", " ", text)  # EPANET knows no other kind of space
    return re.sub(r"(?m)^[ \t]*\[([^\]\n;]+)\]", english, spaced)


def _comma_style(rows: list[Row]) -> NumberStyle | None:
    """Return how numbers are written, if any has a comma: rows pasted from a spreadsheet do."""
    words = [
        w for row in rows if row.section in _SHAPES for w in row.words[_SHAPES[row.section][1]]
    ]
    if not any("," in word and is_number(word) for word in words):
        return None
    return number_style(words, delimiter=" ", decimal=None)


def _standard_line(row: Row, style: NumberStyle | None, place: Place) -> str:
    words, section = list(row.words), row.section
    if not words or section in _FREE_TEXT:
        return row.line
    if section in _NO_HYDRAULICS or (section == "OPTIONS" and _NAMES_A_FILE.match(words[0])):
        return row.as_comment
    if spaced := [word for word in words if word.split() != [word]]:
        raise InputError("model-spaced-id", place, name=spaced[0])
    if section in ("OPTIONS", "TIMES"):
        words = [_translated(word, _OPTIONS) for word in words[:1]] + words[1:]
        if plain(" ".join(words)) == "units si":  # as EPANET 1 wrote it
            words[1] = "LPS"
        elif plain(words[0]) in ("quality", "statistic"):
            words = [_translated(word, _OPTIONS) for word in words]
    elif section in ("PIPES", "STATUS") and len(words) > (6 if section == "PIPES" else 1):
        words[-1] = _translated(words[-1], _STATUSES)
    elif section == "VALVES" and len(words) > 4:
        words[4] = _translated(words[4], _VALVES)
    elif section == "PUMPS" and len(words) == 4 and _number(words[3]) is not None:
        words.insert(3, "POWER")  # as EPANET 1 meant a lone number
    if section in _SHAPES:
        numbers = _SHAPES[section][1]
        if style:
            words[numbers] = [_with_point(word, style, section, place) for word in words[numbers]]
        _check_shape(section, words, place)
    return row.with_words(words)


def _with_point(word: str, style: NumberStyle, section: str, place: Place) -> str:
    # Beside decimal commas a point is doubtful too, unless the file has decimal points as well.
    doubtful = "," in word or ("." in word and style.decimal == ",")
    if not (doubtful and is_number(word)):
        return word
    return f"{style.parse(word, f'[{section}]', place):.15g}"


def _translated(word: str, translations: dict[str, str]) -> str:
    return translations.get(plain(word), word) if word.isalpha() else word


def _number(word: str) -> float | None:
    try:
        return float(word)
    except ValueError:
        return None


def _check_shape(section: str, words: list[str], place: Place) -> None:
    needed, numbers = _SHAPES[section]
    # EPANET itself writes "Pattern" with nothing after it, for a model that has none.
    if len(words) < needed and plain(words[0]) != "pattern":
        raise InputError("model-row-short", place, section=section, count=len(words), needed=needed)
    for word in words[numbers]:
        if (value := _number(word)) is not None and not abs(value) < _LARGEST:
            raise InputError("not-a-number", place, what=f"[{section}]", text=word)
