"""Reading a delivered report with other programs than those that wrote it."""

import shutil
import subprocess

import pytest
from python_calamine import CalamineWorkbook


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def pdf_pages(path):
    """Return each page's text, with its spaces and line breaks made single spaces."""
    text = subprocess.check_output([tool("pdftotext"), "-layout", "-enc", "UTF-8", path, "-"])
    return [" ".join(page.split()) for page in text.decode().split("\f")[:-1]]


def sheets_of(path):
    book = CalamineWorkbook.from_path(str(path))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def records(sheet):
    """Return the rows under a sheet's title and header, without the note that may follow."""
    return [dict(zip(sheet[1], row, strict=True)) for row in sheet[2:] if any(row[1:])]


def dxf_texts(document):
    spaces = [document.layouts.get(name) for name in document.layouts.names()]
    return [text.plain_text() for space in spaces for text in space.query("TEXT MTEXT")]
