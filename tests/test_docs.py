"""The manual's commands run, its links lead somewhere, and its reference pages are current."""

import os
import re
import shlex
import subprocess
import sys

import pytest

from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", re.M | re.S)


def commands_of(text):
    lines = text.replace("\\\n", " ").splitlines()
    return [shlex.split(line, comments=True)[2:] for line in lines if line.startswith("$ aquagis")]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "$ aquagis" in p.read_text("utf-8")], ids=lambda page: page.name
)
def test_the_commands_and_scripts_of_a_page_run(cli, tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    script = ""
    for language, file, text in BLOCK.findall(page.read_text("utf-8")):
        if file:
            (tmp_path / file).write_text(text, encoding="utf-8")
        script += text if language == "python" else ""
        for command in commands_of(text) if language == "console" else ():
            reply = cli(*command)
            assert reply.status == 0, (command, reply.err)
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_links_lead_to_files_and_the_readme_lists_every_page():
    links = {
        page: [page.parent / to for to in re.findall(r"\]\(([^):#]+)[)#]", page.read_text("utf-8"))]
        for page in PAGES
    }
    assert [link for found in links.values() for link in found if not link.exists()] == []
    assert set(PAGES[1:]) <= set(links[PAGES[0]])


@pytest.mark.parametrize("name", ["pipeline-file.md", "commands.md", "findings.md"])
def test_a_generated_page_is_current(name):
    script = f"from docs.make_reference import page; print(ascii(page('{name}')))"
    english = os.environ | {"LC_ALL": "C"}
    fresh = subprocess.check_output(
        [sys.executable, "-c", script], cwd=ROOT, env=english, text=True
    )
    assert fresh.strip() == ascii((ROOT / "docs" / name).read_text("utf-8")), "run `make docs`"
