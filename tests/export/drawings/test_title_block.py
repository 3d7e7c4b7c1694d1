import ezdxf
import pytest

from aquagis.errors import InputError
from aquagis.export.drawings.title_block import TitleBlock
from tests.export.drawings.reading import pages


def test_fields_come_from_the_pipeline_file_and_no_signature_is_filled_in(output):
    title = pages(output("lluta"))[0].title
    assert title["PROJECT"] == "Agua potable de Lluta"
    assert title["PLACE"] == "Lluta, Caylloma, Arequipa"
    assert title["APPROVED"] == title["DATE"] == ""


def test_the_users_block_is_filled_by_english_or_spanish_tags(output):
    for page in pages(output("variant")):
        assert "Consultora Andina" in page.texts
        assert page.title["LÁMINA"] == page.code
        assert page.title["RUC"] == "20100000001"


def test_a_long_value_stops_at_the_next_line_of_the_users_block(output):
    rule = 410 - 40 * 0.72  # 40 mm from the block's right side, on A3
    for page in pages(output("variant")):
        title = next(it for it in reversed(page.labels) if it.text == page.title["TITLE"])
        assert title.box.bounds[2] < rule


def test_a_block_with_no_known_attribute_is_refused(tmp_path):
    doc = ezdxf.new()
    doc.modelspace().add_line((0, 0), (100, 50))
    doc.modelspace().add_attdef("FOO", (0, 0))
    doc.saveas(tmp_path / "block.dxf")
    with pytest.raises(InputError, match=r"(?s)block\.dxf.*PROJECT.*SHEET"):
        TitleBlock.read(tmp_path / "block.dxf")
