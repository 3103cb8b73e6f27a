"""Finds the columns of a table of vectors, by their common names or by a MAP."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from motiontool.errors import InputError, suggest
from motiontool.io.results.csv_reader import CsvReader, column_name

# Our names, each with others' for the same. Letter case and punctuation do not count.
COMMON_NAMES = {
    "frame": "framenum framenumber frameno framenr frameidx frameindex frameid frm pic picture picnum picidx poc",
    "x": "posx xpos left",
    "y": "posy ypos top",
    "col": "column mbx mbcol blockcol blkcol",
    "row": "mby mbrow blockrow blkrow",
    "centre_x": "centerx cx dstx",
    "centre_y": "centery cy dsty",
    "block_x": "blkx bx",
    "block_y": "blky by",
    "dx": "mvx mvh mvhor vx u motionx",
    "dy": "mvy mvv mvver vy v motiony",
    "source_x": "srcx",
    "source_y": "srcy",
    "w": "width bw blockw blkw blockwidth",
    "h": "height bh blockh blkh blockheight",
    "size": "blocksize blksize",
    "ref": "reference refframe refpoc refpic",
    "offset": "refoffset",
    "ref_index": "refidx",
    "direction": "source",
    "unit": "motionscale",
    **dict.fromkeys(("cost", "points", "subpel_points", "given"), ""),
}
# Each lists the ways to say one thing, of which the first that a table has is taken.
POSITIONS = (("x", "y"), ("col", "row"), ("centre_x", "centre_y"), ("block_x", "block_y"))
VECTORS = (("dx", "dy"), ("source_x", "source_y"))
REFERENCES = (("ref",), ("offset",), ("ref_index",), ("direction",))
SIDES = (("w", "h"), ("size",))
# Nothing depends on these, so a cell that holds no number is merely unknown.
FIGURES = ("cost", "points", "subpel_points")
EXAMPLE_MAP = "frame=Pic,col=MbX,row=MbY,dx=MvH,dy=MvV"


class Column(NamedTuple):
    """`shift` is added to each value."""

    name: str
    shift: int = 0


def parse_map(text: str | None) -> dict[str, str]:
    mapped = {}
    for item in filter(str.strip, (text or "").split(",")):
        ours, _, theirs = item.partition("=")
        ours = ours.strip().lower()
        if not theirs.strip() or ours in mapped:
            raise InputError(f"'{item}' in --vector-columns is not a new pair of names. Write {EXAMPLE_MAP}.")
        if ours not in COMMON_NAMES:
            raise InputError(f"--vector-columns cannot set '{ours}'. {suggest(ours, COMMON_NAMES)}")
        mapped[ours] = theirs.strip()
    return mapped


class VectorColumns(CsvReader):
    """`found` tells which column stands for each of our names."""

    def __init__(self, path: Path, mapping: str | None) -> None:
        self._mapped = parse_map(mapping)
        super().__init__(path, ())

    @property
    def guessed(self) -> set[str]:
        """The first release ignored these columns, so users may keep notes under their names."""
        return self.found.keys() & {"unit", "given"} - self._mapped.keys()

    def _wanted(self, names: list[str]) -> Collection[str]:
        mapped = {ours: _mapped_column(theirs, names) for ours, theirs in self._mapped.items()}
        free = [name for name in names if name not in [column.name for column in mapped.values()]]
        matches = {ours: _matches(ours, free) for ours in COMMON_NAMES}
        known = {ours: Column(found[0]) for ours, found in matches.items() if found} | mapped
        chosen = ["frame", *(name for name in ("unit", "given", *FIGURES) if name in known)]
        for ways in (POSITIONS, VECTORS, REFERENCES, SIDES):
            asked = [way for way in ways if mapped.keys() & way]
            whole = [way for way in ways if known.keys() >= set(way)]
            begun = [way for way in ways if known.keys() & way]
            chosen += next(iter(asked + whole + begun), ways[0] if ways in (POSITIONS, VECTORS) else ())
        self.found = {ours: known.get(ours, Column(ours)) for ours in chosen}
        for ours in self.found.keys() - mapped.keys():
            if len(set(matches[ours])) > 1:
                raise self.error(
                    f"both {' and '.join(matches[ours][:2])} could be {ours}",
                    f"Choose one, as in --vector-columns {ours}={matches[ours][0]}.",
                )
        if "frame" not in mapped and {"framenum", "source", "dstx"} <= set(names):
            self.found["frame"] = Column("framenum", -1)  # FFmpeg's example counts from 1.
        return [column.name for ours, column in self.found.items() if ours in mapped or ours not in FIGURES]

    def _no_header(self, missing: list[str], names: list[str]) -> InputError:
        shown = ", ".join(names[:20])[:200]
        listing = f" Its columns seem to be {shown}." if len(names) > 2 and shown.isprintable() else ""
        return InputError(
            f"{self.path} has no column named {', '.join(missing or ['frame', 'x', 'y', 'dx', 'dy'])}.{listing} "
            f"Give it a header such as frame,x,y,dx,dy, or name its own columns, as in --vector-columns {EXAMPLE_MAP}."
        )


def _matches(ours: str, names: list[str]) -> list[str]:
    """Our own name beats any other."""
    spellings = [ours.replace("_", ""), *COMMON_NAMES[ours].split()]
    return [ours] if ours in names else [name for name in names if re.sub(r"[\W_]", "", name) in spellings]


def _mapped_column(theirs: str, names: list[str]) -> Column:
    shifted = re.fullmatch(r"(.+?) *([+-][0-9]{1,9})", theirs)
    if shifted and column_name(theirs) not in names:
        return Column(column_name(shifted[1]), int(shifted[2]))
    return Column(column_name(theirs))
