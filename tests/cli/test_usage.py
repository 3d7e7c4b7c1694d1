import pytest

from tests.sites import write_town


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("rn", ["'rn'", "'run'"]),
        ("calc perdida", ["aquagis calc:", "'perdida'", "loss"]),
        ("run", ["files: es obligatorio", "aquagis run --help"]),
        ("surface a.csv", ["--out: es obligatorio"]),
        ("surface a.csv --ot x", ["'--ot'", "'--out'"]),
        ("surface a.csv --out", ["--out: le falta su valor"]),
        ("run a.toml --jobs 0", ["--jobs:", "de 1 a 61"]),
        ("calc loss --flow 1,5 --diameter 50 --length 3", ["--flow:", "punto decimal"]),
        ("calc loss --flow -1 --diameter 50 --length 3", ["--flow: -1", "> 0"]),
        ("init mi aldea", ["entre comillas"]),
    ],
)
def test_a_mistyped_command_is_explained_in_the_users_language(cli, line, words):
    reply = cli(*line.split(), "--lang", "es")
    assert reply.status == 2
    assert [word for word in words if word not in reply.err] == []


@pytest.mark.parametrize(("line", "listed"), [("", "surface"), ("calc", "corrected-c")])
def test_a_group_alone_lists_its_commands(cli, line, listed):
    assert listed in cli(*line.split()).out


def test_a_pattern_that_the_shell_left_is_expanded(cli, tmp_path):
    for name in ("alto", "bajo"):
        write_town(tmp_path / name, columns=1, rows=1)
    reply = cli("run", tmp_path / "*" / "site.toml", "--only", "model", "--out", tmp_path / "out")
    assert reply.status == 0
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["alto-site", "bajo-site"]


def test_a_pipeline_file_pasted_with_no_break_spaces_is_read(cli, tmp_path):
    pipeline = write_town(tmp_path, columns=1, rows=1)
    pipeline.write_text(pipeline.read_text("utf-8").replace(" ", "\xa0"), "utf-8")
    assert cli("run", pipeline, "--only", "model", "--out", tmp_path / "out").status == 0
