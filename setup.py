"""Compiles every .pyx file, and every .py file that has a .pxd beside it."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

PACKAGE = Path("motiontool")
KERNELS = PACKAGE / "core" / "c"
# Holds the memoryview support once, where each module would otherwise compile its own copy.
SHARED_RUNTIME = "motiontool.core._cython_runtime"
# Fused multiply-add would make results differ between processors.
FLAGS = [] if sys.platform == "win32" else ["-O2", "-g0", "-ffp-contract=off"]
# For loops over pixels, which need unrolling and vectorising.
PIXEL_FLAGS = [] if sys.platform == "win32" else ["-O3", "-fno-wrapv"]
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cpow": True,
    "binding": False,
    "auto_pickle": False,
}


def extension(source: Path) -> Extension:
    holds_kernels = source == PACKAGE / "core" / "kernels.pyx"
    kernel_sources = sorted(KERNELS.glob("*.c")) if holds_kernels else []
    return Extension(
        ".".join(source.with_suffix("").parts),
        [path.as_posix() for path in [source, *kernel_sources]],
        include_dirs=[KERNELS.as_posix()],
        depends=[path.as_posix() for path in sorted(KERNELS.glob("*.h"))],
        extra_compile_args=FLAGS + (PIXEL_FLAGS if {"core", "h264"} & set(source.parts) else []),
    )


def compiled_sources() -> list[Path]:
    typed_python = [path.with_suffix(".py") for path in PACKAGE.rglob("*.pxd")]
    return sorted([*PACKAGE.rglob("*.pyx"), *filter(Path.exists, typed_python)])


if __name__ == "__main__":
    cores = os.cpu_count() or 1
    Path("build/cython").mkdir(parents=True, exist_ok=True)
    runtime = Extension(SHARED_RUNTIME, ["build/cython/_cython_runtime.c"], extra_compile_args=FLAGS)
    setup(
        ext_modules=cythonize(
            [runtime, *map(extension, compiled_sources())],
            build_dir="build/cython",
            compiler_directives=DIRECTIVES,
            shared_utility_qualified_name=SHARED_RUNTIME,
            # Only Linux forks; elsewhere each worker would have to import the build backend again.
            nthreads=cores if sys.platform == "linux" else 0,
            quiet=True,
        ),
        options={"build_ext": {"parallel": cores}},
    )
