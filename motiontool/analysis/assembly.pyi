from typing import Any

from motiontool.core.field import Field, Table
from motiontool.core.frame import Frame
from motiontool.core.settings import Settings

def field_of(
    table: Table,
    frame: Frame,
    ref: int,
    settings: Settings,
    *,
    is_searched: bool,
    bits: int | None = None,
    diagnostics: dict[str, Any] | None = None,
) -> Field: ...
