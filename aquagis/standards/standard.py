"""A standard: defaults for the pipeline file, each with its source."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from aquagis.errors import InputError, suggestion
from aquagis.settings.base import Section, key
from aquagis.settings.file import Settings
from aquagis.settings.toml_file import TomlFile, section_of

__all__ = ["Default", "QualityLimit", "Standard", "apply_standard", "read_standard"]


class Sourced(Section):
    value: Any
    source: str
    confirmed: bool = False


class Rate(Sourced):
    value: float = key(..., "Litres a day.", gt=0)


class QualityLimit(Section):
    unit: str = ""
    least: float | None = None
    acceptable: float | None = None
    most: float
    source: str
    confirmed: bool = False


class Standard(Section):
    format: Literal[1] = 1
    name: str
    defaults: dict[str, dict[str, Sourced]] = key({}, "By section and key of the pipeline file.")
    supply: dict[str, Rate] = key({}, "Litres per person a day, by region and service.")
    users: dict[str, Rate] = key({}, "Litres a day for other users.")
    quality: dict[str, QualityLimit] = key({}, "Limits for drinking water, by parameter.")


@dataclass(frozen=True)
class Default:
    """A value that the user did not give. With no source, it is this program's assumption."""

    key: str
    value: Any
    source: str = ""
    confirmed: bool = False


_DESIGN_SECTIONS = ("demand", "rules", "hydraulics", "pipes", "pumping", "works", "costs")


def read_standard(path: Path) -> Standard:
    file = TomlFile.read(path)
    standard = file.validate(Standard)
    for name, entries in standard.defaults.items():
        if name not in _DESIGN_SECTIONS:
            hint = suggestion(name, _DESIGN_SECTIONS)
            raise InputError("unknown-key", file.place("defaults", name), name=name, hint=hint)
        section = section_of(Settings.model_fields[name].annotation)
        assert section is not None
        values = {field: entry.value for field, entry in entries.items()}
        checked = file.validate(section, values, under=("defaults", name))
        for field, entry in entries.items():
            value = getattr(checked, field)
            if field in ("catalog", "prices") and Path(value).suffix:  # beside the standard
                value = str(file.beside(value).resolve())
            entries[field] = entry.model_copy(update={"value": value})
    return standard


def apply_standard(settings: Settings, standard: Standard) -> tuple[Settings, tuple[Default, ...]]:
    """Fill in what the user left out, and list every value so filled."""
    defaults, sections = [], {}
    for name in _DESIGN_SECTIONS:
        section, offered = getattr(settings, name), standard.defaults.get(name, {})
        filled = {}
        for field, value in section:
            if field in section.model_fields_set:
                continue
            if entry := offered.get(field):
                filled[field] = entry.value
                defaults.append(
                    Default(f"{name}.{field}", entry.value, entry.source, entry.confirmed)
                )
            elif value is not None and not isinstance(value, list | Section):
                defaults.append(Default(f"{name}.{field}", value))
        sections[name] = section.model_copy(update=filled)
    return settings.model_copy(update=sections), tuple(defaults)
