"""Both languages say everything, with the same values."""

import ast
import string
import tomllib
from collections import Counter

import pytest

from aquagis.language import LANGUAGES, catalogue
from tests.conftest import ROOT

SECTIONS = {
    **dict.fromkeys(["InputError", "OutputError", "AquagisError"], "errors"),
    **dict.fromkeys(["error", "warning", "note"], "findings"),
    **dict.fromkeys(["words", "Phrase"], "words"),
}


def placeholders(entry):
    text = entry if isinstance(entry, str) else " ".join(entry)
    return {name for _, name, _, _ in string.Formatter().parse(text) if name}


@pytest.mark.parametrize("section", ["errors", "findings", "words"])
def test_the_languages_have_the_same_keys_and_placeholders(section):
    spanish, english = (
        {key: placeholders(entry) for key, entry in catalogue(language)[section].items()}
        for language in LANGUAGES
    )
    assert spanish == english


def test_no_key_stands_in_two_files():
    keys = Counter(
        (section, key)
        for path in (ROOT / "aquagis/language/en").iterdir()
        for section, entries in tomllib.loads(path.read_text("utf-8")).items()
        for key in entries
    )
    assert [key for key, count in keys.items() if count > 1] == []


def test_every_error_has_a_remedy():
    assert [code for code, (_, remedy) in catalogue("en")["errors"].items() if not remedy] == []


def test_every_message_that_the_code_names_exists_and_gets_its_values():
    wrong = []
    for path in (ROOT / "aquagis").rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            if not (isinstance(call, ast.Call) and call.args):
                continue
            name = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
            if name not in SECTIONS or not isinstance(call.args[0], ast.Constant):
                continue
            entry = catalogue("en")[SECTIONS[name]].get(call.args[0].value)
            given = {keyword.arg for keyword in call.keywords}
            visible = name != "Phrase" and None not in given
            if entry is None or (visible and placeholders(entry) - given):
                wrong.append(f"{path.name}:{call.lineno} {call.args[0].value}")
    assert wrong == []
