"""What all sections of the pipeline file share."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

__all__ = ["Name", "Names", "Position", "Section", "key"]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, strict=True)


def key(default: Any, description: str, **bounds: Any) -> Any:
    """Declare a key. A default of ``...`` makes it required."""
    return Field(default, description=description, **bounds)


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int) and not isinstance(value, bool) else value


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int) else value


Name = Annotated[str, BeforeValidator(_as_text), Field(min_length=1)]  # 117 may be left unquoted
Names = Annotated[list[Name], BeforeValidator(_as_list)]
Coordinate = Annotated[float, Field(ge=-1e9, le=1e9)]
Pair = Annotated[list[Coordinate], Field(min_length=2, max_length=2)]
Position = Name | Pair
