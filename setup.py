"""Compiles every .pyx file, and every .py file that has a .pxd beside it."""

import functools
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

PACKAGE = Path("motiontool")
KERNELS = PACKAGE / "core" / "c"
# The modules that hold C files, and where those lie.
C_FOLDERS = {PACKAGE / "core" / "kernels.pyx": KERNELS, PACKAGE / "motion" / "pixels.pyx": PACKAGE / "motion" / "c"}
# Holds the memoryview support once, where each module would otherwise compile its own copy.
SHARED_RUNTIME = "motiontool.core._cython_runtime"
# Fused multiply-add would make results differ between processors.
FLAGS = [] if sys.platform == "win32" else ["-O2", "-g0", "-ffp-contract=off"]
RUNTIME_FLAGS = [] if sys.platform == "win32" else ["-O1", "-g0"]
# For loops over pixels, which need unrolling and vectorising.
PIXEL_FLAGS = [] if sys.platform == "win32" else ["-O3", "-fno-wrapv", "-fno-math-errno", "-fno-trapping-math"]
# For the code around them, which is mostly small inline functions. A wide load of fields that were just stored one by
# one stalls, and a rare path that is inlined makes the common one save its registers.
CONTROL_FLAGS = (
    [] if sys.platform == "win32" else ["-O3", "-fno-wrapv", "-fno-tree-vectorize", "-fno-tree-slp-vectorize"]
)
GCC_CONTROL_FLAGS = ["--param=max-inline-insns-single=700", "-fno-inline-functions-called-once", "-fno-store-merging"]
# The modules that run for every block, and have no loops over pixels.
CONTROL_MODULES = {"block", "decision", "grid", "modes", "refinement", "scan", "shortlist", "surfaces", "walk"}
CONTROL_SEARCHES = {"auto", "descent", "epzs", "patterns", "umh", "x264"}
PIXEL_PACKAGES = {"core", "h264", "motion"}
if os.environ.get("MOTIONTOOL_QUICK_BUILD"):  # Under the sanitizers, optimising takes longer than it saves.
    FLAGS, PIXEL_FLAGS, CONTROL_FLAGS = [*FLAGS, "-O1"], PIXEL_FLAGS[1:], []
# Code that runs once, at import, is a quarter of the compiler's work. Only GCC knows this attribute.
SETUP_CODE = [("CYTHON_SMALL_CODE", '__attribute__((cold, optimize("O0")))')] if sys.platform == "linux" else []
# One wheel serves Python 3.11 and later. Free-threaded builds have no stable ABI.
IS_ABI3 = not sysconfig.get_config_var("Py_GIL_DISABLED")
COMMON = {"py_limited_api": IS_ABI3, "define_macros": SETUP_CODE + [("Py_LIMITED_API", "0x030B0000")] * IS_ABI3}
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


@functools.cache
def is_gcc() -> bool:
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "")
    if sys.platform != "linux" or not compiler or not shutil.which(compiler[0]):
        return False
    version = subprocess.run([*compiler, "--version"], capture_output=True, text=True, check=False).stdout
    return "Free Software Foundation" in version


def flags_for(source: Path) -> list[str]:
    if source.stem in CONTROL_MODULES | CONTROL_SEARCHES:
        return FLAGS + CONTROL_FLAGS + (GCC_CONTROL_FLAGS if CONTROL_FLAGS and is_gcc() else [])
    if PIXEL_PACKAGES & set(source.parts):
        return FLAGS + PIXEL_FLAGS
    return FLAGS


def extension(source: Path) -> Extension:
    c_folder = C_FOLDERS.get(source, KERNELS)
    c_sources = sorted(c_folder.glob("*.c")) if source in C_FOLDERS else []
    return Extension(
        ".".join(source.with_suffix("").parts),
        [path.as_posix() for path in [source, *c_sources]],
        include_dirs=[KERNELS.as_posix(), c_folder.as_posix()],
        depends=[path.as_posix() for path in sorted({*KERNELS.glob("*.h"), *c_folder.glob("*.h")})],
        extra_compile_args=flags_for(source),
        **COMMON,
    )


def compiled_sources() -> list[Path]:
    typed_python = [path.with_suffix(".py") for path in PACKAGE.rglob("*.pxd")]
    return sorted([*PACKAGE.rglob("*.pyx"), *filter(Path.exists, typed_python)])


if __name__ == "__main__":
    cores = os.cpu_count() or 1
    Path("build/cython").mkdir(parents=True, exist_ok=True)
    runtime = Extension(SHARED_RUNTIME, ["build/cython/_cython_runtime.c"], extra_compile_args=RUNTIME_FLAGS, **COMMON)
    only_lists_files = {"sdist", "egg_info"} & set(sys.argv) and "bdist_wheel" not in sys.argv
    setup(
        ext_modules=cythonize(
            [] if only_lists_files else [runtime, *map(extension, compiled_sources())],
            build_dir="build/cython",
            compiler_directives=DIRECTIVES,
            shared_utility_qualified_name=SHARED_RUNTIME,
            # Only Linux forks; elsewhere each worker would have to import the build backend again.
            nthreads=cores if sys.platform == "linux" else 0,
            quiet=True,
        ),
        options={"build_ext": {"parallel": cores}, "bdist_wheel": {"py_limited_api": "cp311"} if IS_ABI3 else {}},
    )
