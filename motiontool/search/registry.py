"""Finds searches by name."""

from motiontool.errors import InputError, suggest
from motiontool.search.catalogue import BUILT_IN
from motiontool.search.entry import Entry

_entries = {entry.name: entry for entry in BUILT_IN}


def entries() -> list[Entry]:
    return list(_entries.values())


def find(name: str) -> Entry:
    if name not in _entries:
        raise InputError(
            f"Unknown search '{name}'. {suggest(name, _entries)} `motiontool algorithms` describes them all."
        )
    return _entries[name]
