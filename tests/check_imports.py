"""Fails if an import runs against the data's flow. It reads the text, because most import checkers skip Cython."""

import re
import sys
from pathlib import Path

PACKAGE = Path(__file__).parent.parent / "motiontool"
# A part may import those before it. Every file must lie in one.
ORDER = [
    *("version", "errors", "core", "io", "io.clips", "io.results", "synth", "subpel", "search", "analysis", "motion"),
    *("h264", "views", "experiments", "reports", "api", "cli"),
]
NEVER = {
    "subpel": ("io", "synth"),
    "search": ("io", "synth"),
    "reports": ("experiments.runner", "experiments.cluster"),
}
ONLY_IN = {
    **dict.fromkeys(("click", "rich", "tqdm"), ("cli",)),
    **dict.fromkeys(("av", "tifffile", "imagecodecs"), ("io.clips",)),
    **dict.fromkeys(("multiprocessing", "distributed"), ("experiments",)),
    "PIL": ("io.clips", "views"),
    "matplotlib": ("views", "reports"),
    **dict.fromkeys(("numba", "llvmlite"), ("search",)),
    "jinja2": ("reports",),
}
IMPORT = re.compile(r"^\s*(?:from|c?import) (?:motiontool\.([\w.]+)|(\w+))", re.MULTILINE)


def part_of(module):
    return max((part for part in ORDER if f"{module}.".startswith(f"{part}.")), key=len, default=None)


def faults(part, text):
    for own, library in IMPORT.findall(text):
        if own and (ORDER.index(part_of(own)) > ORDER.index(part) or own.startswith(NEVER.get(part, ()))):
            yield f"imports motiontool.{own}, which lies downstream or aside"
        elif part not in ONLY_IN.get(library, (part,)):
            yield f"imports {library}, which belongs in {' or '.join(ONLY_IN[library])}"


def faults_of(path):
    module = ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
    if module in ("__init__", "__main__"):
        return []
    return faults(part, path.read_text()) if (part := part_of(module)) else ["lies in no part of the layout"]


if __name__ == "__main__":
    sources = [path for path in sorted(PACKAGE.rglob("*.p*")) if path.suffix in (".py", ".pyx", ".pxd")]
    found = [f"{path.relative_to(PACKAGE.parent)} {fault}" for path in sources for fault in faults_of(path)]
    sys.exit("\n".join(found) or None)
