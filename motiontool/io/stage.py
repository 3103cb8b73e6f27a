"""Replaces a set of files so that the old set or the new one is whole at every instant, even after a kill.

No file system renames many files at once. So for the moment of the change, each name becomes a symbolic link that leads
through one further link, the switch, to its old file. Turning the switch shows all new files at once, and the names
then become plain files again. Where there are no links, all the old files are first moved aside, which can be taken
back if one of them is in use. Whoever finds a killed run's stage finishes its change, or takes it back.
"""

from __future__ import annotations

import json
import os
import stat
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from motiontool.errors import MachineError
from motiontool.io.interrupts import changing_results

SHARING = stat.S_IRWXG | stat.S_IRWXO


class Stage:
    """A hidden folder within `path.parent`, in which new files wait under their names."""

    def __init__(self, path: Path) -> None:
        self.path, self.folder, self._work = path, path.parent, path / ".swap"
        self.plan, self._switch, self._old = self._work / "plan.json", self._work / "switch", self._work / "old"

    def commit(self, names: Collection[str], dropped: Collection[str] = ()) -> None:
        """Shows the waiting files, and removes those that are `dropped`."""
        make_folder(self._old)
        (draft := self._work / "draft").write_text(json.dumps({"names": list(names), "dropped": list(dropped)}))
        draft.replace(self.plan)
        with changing_results():
            try:
                for folder in {(self.folder / name).parent for name in names}:
                    make_folder(folder)
                if self._has_links():
                    for name in (*names, *dropped):
                        self._lead_through_switch(name)
                    self._point(self._switch, "..")
                else:
                    for name in reversed([*dropped, *names]):
                        self._move_aside(name)
                    self._switch.touch()
            finally:
                self.settle()

    def discard(self) -> None:
        """Also for the stage of a run that was killed."""
        self.settle()
        remove(self.path)

    def settle(self) -> None:
        """Finishes a change whose switch has been turned, and takes back any other."""
        if not self.plan.is_file():
            return
        plan = json.loads(self.plan.read_bytes())
        is_turned = self._switch.readlink() == Path("..") if self._switch.is_symlink() else self._switch.exists()
        is_renamed = is_turned and not self._switch.is_symlink()
        dropped = set(plan["dropped"] if is_turned else ())
        for name in filter(_stays_inside, (*plan["names"], *plan["dropped"])):
            source, target = (self.path if is_turned else self._old) / name, self.folder / name
            leads_here = target.is_symlink() and self.path.name in target.readlink().parts
            if source.exists():
                if leads_here or is_renamed or not target.exists():  # Any other is as it was, or from a later run.
                    source.replace(target)
            elif leads_here or (name in dropped and is_renamed):
                target.unlink(missing_ok=True)
                if "/" in name:
                    with suppress(OSError):
                        target.parent.rmdir()
        self.plan.unlink()

    def _has_links(self) -> bool:
        if os.name == "nt":  # Its links need privileges, and cannot replace each other.
            return False
        try:
            os.link(self.plan, self._work / "trial")
            self._switch.symlink_to("old", target_is_directory=True)
        except OSError:
            return False
        return True

    def _lead_through_switch(self, name: str) -> None:
        target = self.folder / name
        if target.exists():
            make_folder((self._old / name).parent)
            try:
                os.link(target, self._old / name)
            except OSError:  # Linux links only to a user's own files.
                self._move_aside(name)
        with replacing(target):
            self._point(target, "../" * name.count("/") + f"{self.path.name}/.swap/switch/{name}")

    def _move_aside(self, name: str) -> None:
        target = self.folder / name
        if target.exists():
            make_folder((self._old / name).parent)
            with replacing(target):
                target.replace(self._old / name)

    def _point(self, link: Path, destination: str) -> None:
        (draft := self._work / "draft").symlink_to(destination)
        draft.replace(link)


@contextmanager
def replacing(target: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise MachineError(
            f"{target} cannot be replaced, so the earlier results are unchanged. If a program has it open, "
            f"close {target.name} and run again. If it is another user's, choose another output with -o."
        ) from None


def make_folder(path: Path) -> None:
    """For our own folders. Whoever may replace what lies beside one may also replace what lies in it."""
    if path.is_dir():
        return
    make_folder(path.parent)
    path.mkdir(exist_ok=True)
    with suppress(OSError):
        around = path.parent.stat().st_mode
        if around & (stat.S_IWGRP | stat.S_IWOTH) and not around & stat.S_ISVTX:
            path.chmod(path.stat().st_mode | around & SHARING)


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
