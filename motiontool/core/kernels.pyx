"""Holds the kernel tables, and chooses among them by processor and MOTIONTOOL_SIMD."""

import os

from motiontool.errors import InputError


cdef extern from "kernels.h":
    int mt_best_level()
    const char *mt_level_name(int level)
    void mt_fill(mt_kernels *kernels, int level, int depth)


cdef extern from "system.h":
    void mt_keep_freed_memory()


cdef mt_kernels tables[MT_LEVELS][17]
cdef int chosen = -1

for level in range(mt_best_level() + 1):
    for bits in range(8, 17):
        mt_fill(&tables[level][bits], level, bits)


def keep_freed_memory():
    """Makes this process reuse the memory of its frames. That is for our own commands, and not for a user's program."""
    mt_keep_freed_memory()


def available_levels():
    """The SIMD levels that this processor runs, slowest first."""
    return [mt_level_name(level).decode() for level in range(mt_best_level() + 1)]


def use_level(name):
    """Makes all later work use the named level."""
    global chosen
    levels = available_levels()
    if name not in levels:
        raise InputError(
            f"MOTIONTOOL_SIMD is '{name}', which this processor does not offer. "
            f"Unset it, or choose from: {', '.join(levels)}."
        )
    chosen = levels.index(name)


def active_level():
    if chosen < 0:
        use_level(os.environ.get("MOTIONTOOL_SIMD", "").lower() or available_levels()[mt_best_level()])
    return available_levels()[chosen]


cdef const mt_kernels *kernels_for(int depth) except NULL:
    if not 8 <= depth <= 16:
        raise InputError(f"The bit depth is {depth}; it must be from 8 to 16.")
    if chosen < 0:
        active_level()
    return &tables[chosen][depth]
