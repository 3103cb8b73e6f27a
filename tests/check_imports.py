"""Fails if an import runs against the data's flow. It reads the text, because most import checkers skip Cython."""

import re
import sys
from pathlib import Path

PACKAGE = Path(__file__).parent.parent / "motiontool"
# A part may import those before it.
ORDER = [
    "version",
    "errors",
    "core",
    "io",
    "synth",
    "subpel",
    "search",
    "analysis",
    "api",
    "h264",
    "experiments",
    "views",
    "reports",
    "cli",
]
NEVER = {"subpel": {"io", "synth"}, "search": {"io", "synth"}}
ONLY_IN = {"click": "cli", "rich": "cli", "tqdm": "cli", "jinja2": "reports", "av": "io"}
IMPORT = re.compile(r"^\s*(?:from|c?import) (?:motiontool\.(\w+)|(\w+))", re.MULTILINE)


def faults(part, text):
    for own, library in IMPORT.findall(text):
        if own and (ORDER.index(own) > ORDER.index(part) or own in NEVER.get(part, ())):
            yield f"imports motiontool.{own}, which lies downstream or aside"
        elif ONLY_IN.get(library, part) != part:
            yield f"imports {library}, which belongs in {ONLY_IN[library]}/"


if __name__ == "__main__":
    found = [
        f"{path.relative_to(PACKAGE.parent)} {fault}"
        for path in sorted(PACKAGE.rglob("*.p*"))
        if path.suffix in (".py", ".pyx", ".pxd")
        and (part := path.relative_to(PACKAGE).parts[0].removesuffix(".py")) in ORDER
        for fault in faults(part, path.read_text())
    ]
    sys.exit("\n".join(found) or None)
