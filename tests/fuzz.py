"""Coverage-guided fuzzing of the parsers: `make fuzz`. Each finding goes into test_parsers.py."""

import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["motiontool"]):
    from parsers import EXAMPLES, survive

PARSERS = list(EXAMPLES)


def fuzz(data):
    if data:
        survive(PARSERS[data[0] % len(PARSERS)], data[1:])


if __name__ == "__main__":
    corpus = Path("corpus")
    corpus.mkdir(exist_ok=True)
    for number, example in enumerate(EXAMPLES.values()):
        (corpus / f"seed{number}").write_bytes(bytes([number]) + example)
    atheris.Setup([*sys.argv, "-max_len=512", str(corpus)], fuzz)
    atheris.Fuzz()
