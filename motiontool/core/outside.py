"""Where vectors come from when no search finds them, and how they are to be read."""

from pathlib import Path
from typing import NamedTuple

CLIP_PLACEHOLDER = "{sequence}"


class Outside(NamedTuple):
    """Without a `path`, the vectors are those coded in the clip itself.

    `unit` is the number of steps to a pixel, and `columns` a MAP. `chosen` names the settings that the user has
    given, which beat those that the file suggests.
    """

    path: Path | None = None
    unit: float | None = None
    columns: str | None = None
    negate: bool = False
    swap: bool = False
    chosen: tuple[str, ...] = ()

    @property
    def is_converted(self) -> bool:
        return bool(self.unit or self.columns or self.negate or self.swap)

    def for_clip(self, label: str) -> "Outside":
        return self._replace(path=self.path and Path(str(self.path).replace(CLIP_PLACEHOLDER, label)))

    def as_dict(self) -> dict[str, object]:
        facts = {"path": self.path and str(self.path), "unit": self.unit, "columns": self.columns}
        return facts | {"negate": self.negate, "swap": self.swap}
