"""Tells the text files that lie beside clips, and get named in their place, from raw video."""

import re
from pathlib import Path

from motiontool.errors import InputError
from motiontool.io.clips.discovery import extension_of
from motiontool.io.clips.source import Given
from motiontool.io.clips.stream import ByteStream

TEXT_EXTENSIONS = {"cfg", "csv", "json", "log", "md", "toml", "txt"}
HEAD_BYTES = 1 << 16
# HM, VTM and SVT-AV1 write `Key : value`, and JM `Key = "value"`. A comment starts with #.
SETTING = re.compile(r'^[ \t]*(\w+)[ \t]*[:=][ \t]*"?([^"#\r\n]*)', re.MULTILINE)
ENCODER_KEYS = {"InputFile", "BitstreamFile", "SourceWidth"}


def refuse_text(stream: ByteStream, path: Path, given: Given) -> None:
    head = stream.peek(0, min(stream.size or 0, HEAD_BYTES)).tobytes().decode("utf-8-sig", "replace")
    settings = {key: value.strip() for key, value in SETTING.findall(head)}
    if settings.keys() & ENCODER_KEYS:
        raise InputError(f"{stream.name} is an encoder's configuration, not video. {_remedy(settings)}")
    if extension_of(path) in TEXT_EXTENSIONS and not given.size and "\0" not in head and "\ufffd" not in head:
        raise InputError(f"{stream.name} is a text file, not video. Name a clip, or for raw video give --size.")


def _remedy(settings: dict[str, str]) -> str:
    if not settings.get("InputFile"):
        return "Name the clip itself."
    words = [settings["InputFile"]]
    if "SourceWidth" in settings and "SourceHeight" in settings:
        words.append(f"--size {settings['SourceWidth']}x{settings['SourceHeight']}")
    depth = settings.get("InputBitDepth") or settings.get("SourceBitDepthLuma") or "8"
    sampling = settings.get("InputChromaFormat") or "420"
    if (depth, sampling) != ("8", "420"):
        layout = "gray" if sampling == "400" else f"yuv{sampling}p"
        words.append(f"--pix-fmt {layout}" if depth == "8" else f"--pix-fmt {layout}{depth}le")
    return f"Give the clip that it names: {' '.join(words)}"
