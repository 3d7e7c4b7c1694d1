"""Bytes to text, in the one place where encodings are settled."""

import codecs
import re
import unicodedata
from pathlib import Path

from aquagis.errors import InputError, Place, suggestion
from aquagis.limits import check_limit

__all__ = ["decode", "plain", "read_bytes", "read_text", "split_lines", "stray_bytes_as_windows"]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS = {0xDC00 + n: bytes([n]).decode("cp1252", errors="replace") for n in range(128, 256)}
_ACCENT = re.compile("[\u0300-\u036f]")
_LATIN_LETTER = re.compile("[\xa0-\xff]")


def read_bytes(path: Path, size: int = -1) -> bytes:
    """Return a file's content, or its first `size` bytes."""
    try:
        if path.is_dir():
            raise InputError("is-a-folder", Place(path))
        check_limit("file-bytes", path.stat().st_size, Place(path))
        with path.open("rb") as file:
            return file.read(size)
    except (FileNotFoundError, NotADirectoryError):
        beside = sorted(p.name for p in path.parent.iterdir()) if path.parent.is_dir() else []
        raise InputError("file-missing", Place(path), hint=suggestion(path.name, beside)) from None
    except (OSError, ValueError) as fault:
        raise InputError("file-unreadable", Place(path), detail=str(fault)) from None


def decode(data: bytes) -> str:
    """Decode by the byte-order mark, else as UTF-8 where that is valid, else as Windows-1252."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    head = data[:400]
    for zeros, others, encoding in (
        (head[1::2], head[::2], "utf-16-le"),
        (head[::2], head[1::2], "utf-16-be"),
    ):
        if zeros.count(0) > 0.8 * len(zeros) and not others.count(0):
            return data.decode(encoding, errors="replace")
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    # Files joined from two programs may hold both, so only what is not UTF-8 is Windows-1252.
    mixed = data.decode("utf-8", errors="surrogateescape")
    if _LATIN_LETTER.search(mixed):
        return stray_bytes_as_windows(mixed)
    return stray_bytes_as_windows(data.decode("ascii", errors="surrogateescape"))


def stray_bytes_as_windows(text: str) -> str:
    """Read as Windows-1252 the bytes that a decoder left as surrogates."""
    return text.translate(_WINDOWS)


def read_text(path: Path) -> str:
    """Return a text file with Unix line ends and composed accents."""
    text = decode(read_bytes(path)).rstrip("\x00\x1a").replace("\ufeff", "")
    if "\x00" in text:
        raise InputError("not-text", Place(path))
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def split_lines(text: str) -> list[tuple[int, str]]:
    """Return the lines that are not blank, with their numbers."""
    return [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]


def plain(name: str) -> str:
    """Reduce a heading or a layer name to bare lower-case words.

    >>> plain(" Elevación_(m) "), plain("N°")
    ('elevacion m', 'no')
    """
    letters = unicodedata.normalize("NFKD", name.replace("°", "o").replace("#", " no "))
    return " ".join(re.findall(r"[a-z0-9]+", _ACCENT.sub("", letters).lower()))
