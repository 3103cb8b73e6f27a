"""What results call a clip or a file."""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Collection, Sequence
from pathlib import Path


def as_label(name: str) -> str:
    """Bytes that are not UTF-8 are escaped. macOS spells accents otherwise than Linux, and a baseline travels."""
    return unicodedata.normalize("NFC", name.encode(errors="backslashreplace").decode())


def labels_of(files: Sequence[tuple[str, str | None]], reserved: Collection[str] = ()) -> list[str]:
    """For each path, the name given with it, or its stem, or as much of it as tells it from the others."""

    def spellings(location: str, name: str | None) -> list[str]:
        path = Path(os.path.abspath(location))  # noqa: PTH100 - a link keeps its own name.
        longer = ["/".join(path.parts[-count:]) for count in range(1, len(path.parts))]
        return list(map(as_label, [name] if name else [path.stem.strip() or path.name, *longer]))

    choices = [spellings(*file) for file in files]
    labels: list[str] = []
    for own in choices:
        taken = {*reserved, *(spelling for other in choices if other != own for spelling in other)}
        label = base = next((spelling for spelling in own if spelling not in taken), own[-1])
        while label in labels:
            label = f"{base} ({labels.count(base) + sum(name.startswith(f'{base} (') for name in labels) + 1})"
        labels.append(label)
    return labels
