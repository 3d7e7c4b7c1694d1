"""The last chapters: what was left out, and every value that the user did not give."""

from aquagis.export.report.blocks import Block, Heading, Paragraph, table_of
from aquagis.language import Words, catalogue
from aquagis.results.outcome import Dossier
from aquagis.standards.standard import Default

__all__ = ["closing_chapters"]

# Defaults that count only where one of these works is designed.
_OF_WORKS = {
    "works.wind_kgf_m2": ("crossing",),
    "works.max_solution_mg_l": ("drip",),
    "works.storage_percent": ("storage-by-share",),
    "works.pumped_storage_percent": ("storage-by-share",),
    "works.sump_percent": ("sump",),
    "works.tank_walls": ("slab",),
    "works.concrete_kgf_cm2": ("slab", "crossing"),
    "works.steel_kgf_cm2": ("slab", "crossing"),
}


def closing_chapters(dossier: Dossier, words: Words) -> list[Block]:
    blocks: list[Block] = []
    if omitted := [*dossier.works.omitted, *dossier.costing.omitted]:
        blocks.append(Heading(words("omitted")))
        blocks += [Paragraph(words.spell(phrase), "item") for phrase in omitted]
    designed = {sheet.kind for sheet in dossier.works.sheets}
    if any("Vb" in sheet.values for sheet in dossier.works.sheets):
        designed.add("sump")
    if not dossier.settings.works.hourly_demand:
        designed.add("storage-by-share")
    rows = [
        _default_row(default, words)
        for default in dossier.defaults
        if default.key not in _OF_WORKS or designed.intersection(_OF_WORKS[default.key])
    ]
    new_pipes = (pipe for pipe in dossier.hydraulics.system.pipes if not pipe.existing)
    rows += [
        (
            words("bore-of", product=product.label),
            "",
            f"{1000 * product.bore:.1f}",
            words("catalogue"),
            words("unconfirmed"),
        )
        for product in dict.fromkeys(pipe.laid for pipe in new_pipes)
        if not product.confirmed
    ]
    columns = "item key value source status"
    table = table_of(words, "defaults", columns, rows, title=words("defaults"))
    return [*blocks, Heading(table.title), Paragraph(words("text-defaults")), table]


def _default_row(default: Default, words: Words) -> tuple[str, str, str, str, str]:
    meaning = f"key-{default.key.replace('.', '-')}"
    if default.key.startswith("demand.users."):
        meaning = "table-users"
    sourced = default.source not in ("", "aquagis")
    return (
        words(meaning) if meaning in catalogue(words.language)["words"] else "",
        default.key,
        _as_written(default.value),
        default.source if sourced else "",
        words("confirmed" if default.confirmed else "unconfirmed" if sourced else "assumed"),
    )


def _as_written(value: object) -> str:
    """Return a value as the pipeline file would have it, and of a path only the file's name."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:g}"
    return str(value).replace("\\", "/").rpartition("/")[2]
