"""Typst, run offline with only the fonts that come with our dependencies."""

import json
import tempfile
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

__all__ = ["FONTS", "typeset"]

_MATPLOTLIB = find_spec("matplotlib")
assert _MATPLOTLIB is not None and _MATPLOTLIB.origin is not None
FONTS = Path(_MATPLOTLIB.origin).parent / "mpl-data" / "fonts" / "ttf"


def typeset(template: Path, data: Any, files: Mapping[str, bytes], target: Path) -> None:
    """Compile a template. Data reaches it as JSON, so that no user's text is ever markup."""
    import typst

    sources = {"main.typ": template.read_bytes(), "data.json": json.dumps(data).encode(), **files}
    with tempfile.TemporaryDirectory(dir=target.parent) as name:
        for file, content in sources.items():
            (Path(name) / file).write_bytes(content)
        pdf = typst.compile(
            Path(name) / "main.typ", font_paths=[FONTS], ignore_system_fonts=True, pdf_tags=False
        )
    assert isinstance(pdf, bytes)
    target.write_bytes(pdf)
