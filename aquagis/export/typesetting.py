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
_DOTS_PER_INCH = 170


def typeset(template: Path, data: Any, files: Mapping[str, bytes], target: Path) -> None:
    """Compile a template to a PDF or PNG. Data reaches it as JSON, so no user's text is markup."""
    import typst

    sources = {"main.typ": template.read_bytes(), "data.json": json.dumps(data).encode(), **files}
    with tempfile.TemporaryDirectory(dir=target.parent) as name:
        for file, content in sources.items():
            (Path(name) / file).write_bytes(content)
        look: dict[str, Any] = {"pdf_tags": False}
        if target.suffix == ".png":
            look = {"format": "png", "ppi": _DOTS_PER_INCH}
        main = Path(name) / "main.typ"
        result = typst.compile(main, font_paths=[FONTS], ignore_system_fonts=True, **look)
    assert isinstance(result, bytes)
    target.write_bytes(result)
