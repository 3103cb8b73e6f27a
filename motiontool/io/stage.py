"""Replaces a set of files so that the old set or the new one is whole at every instant, even after a kill.

No file system renames many files at once. So for the moment of the change, each name becomes a symbolic link that leads
through one further link, the switch, to its old file. Turning the switch shows all new files at once, and the names
then become plain files again. Where there are no links, the files are renamed one by one, and whoever finds a killed
run's stage finishes that.
"""

from __future__ import annotations

import json
import os
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path, PurePosixPath

from motiontool.io.interrupts import changing_results


class Stage:
    """A hidden folder within `path.parent`, in which new files wait under their names."""

    def __init__(self, path: Path) -> None:
        self.path, self.folder, self._work = path, path.parent, path / ".swap"
        self._plan, self._switch, self._old = self._work / "plan.json", self._work / "switch", self._work / "old"

    def commit(self, names: Collection[str], dropped: Collection[str] = ()) -> None:
        """Shows the waiting files, and removes those that are `dropped`."""
        self._old.mkdir(parents=True)
        (draft := self._work / "draft").write_text(json.dumps({"names": list(names), "dropped": list(dropped)}))
        draft.replace(self._plan)
        with changing_results():
            try:
                for folder in {(self.folder / name).parent for name in names}:
                    folder.mkdir(parents=True, exist_ok=True)
                if self._has_links():
                    for name in (*names, *dropped):
                        self._lead_through_switch(name)
                    self._point(self._switch, "..")
                else:
                    self._switch.touch()
            finally:
                self.settle()

    def discard(self) -> None:
        """Also for the stage of a run that was killed."""
        self.settle()
        remove(self.path)

    def settle(self) -> None:
        """Finishes a change whose switch has been turned, and takes back any other."""
        if not self._plan.is_file():
            return
        plan = json.loads(self._plan.read_bytes())
        is_turned = self._switch.readlink() == Path("..") if self._switch.is_symlink() else self._switch.exists()
        dropped = set(plan["dropped"] if is_turned else ())
        for name in filter(_stays_inside, (*plan["names"], *plan["dropped"])):
            source, target = (self.path if is_turned else self._old) / name, self.folder / name
            if source.exists():
                source.replace(target)
            elif name in dropped or (target.is_symlink() and self.path.name in target.readlink().parts):
                target.unlink(missing_ok=True)
                if "/" in name:
                    with suppress(OSError):
                        target.parent.rmdir()
        self._plan.unlink()

    def _has_links(self) -> bool:
        if os.name == "nt":  # Its links need privileges, and cannot replace each other.
            return False
        try:
            os.link(self._plan, self._work / "trial")
            self._switch.symlink_to("old", target_is_directory=True)
        except OSError:
            return False
        return True

    def _lead_through_switch(self, name: str) -> None:
        target = self.folder / name
        if target.exists():
            (self._old / name).parent.mkdir(parents=True, exist_ok=True)
            os.link(target, self._old / name)
        self._point(target, "../" * name.count("/") + f"{self.path.name}/.swap/switch/{name}")

    def _point(self, link: Path, destination: str) -> None:
        (draft := self._work / "draft").symlink_to(destination)
        draft.replace(link)


def _stays_inside(name: str) -> bool:
    return not (PurePosixPath(name).is_absolute() or ".." in PurePosixPath(name).parts)


def remove(path: Path) -> None:
    """Removes unfinished work of our own, be it a file or a folder."""
    if path.is_dir() and not path.is_symlink():
        for child in path.iterdir():
            remove(child)
        path.rmdir()
    else:
        path.unlink(missing_ok=True)
