"""Each parser as a function of bytes that may only succeed or raise InputError. Shared by the tests and the fuzzer."""

import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import motiontool
from motiontool.core.outside import Outside
from motiontool.core.settings import Settings
from motiontool.core.tiling import cropped, filled
from motiontool.experiments.experiment import read_experiment
from motiontool.io.clips.format_names import parse_format
from motiontool.io.clips.geometry import parse_crop, parse_rate, parse_size
from motiontool.io.clips.names import read_name
from motiontool.io.results.flo import read_flo
from motiontool.io.results.vector_reader import VectorFile
from motiontool.search.spec import parse_spec


def name(data, path):
    read_name(data.decode(errors="replace"))


def option(data, path):
    for parse in (parse_size, parse_rate, parse_crop, parse_format):
        with suppress(motiontool.InputError):
            parse(data.decode(errors="replace"))


def spec(data, path):
    parsed = parse_spec(data.decode(errors="replace"))
    parsed.entry.create(parsed.parameters)


def y4m(data, path):
    path.write_bytes(b"YUV4MPEG2" + data)
    with motiontool.open_sequence(path) as sequence:
        assert len(list(sequence)) == sequence.count


def clip(data, path):
    path.write_bytes(data)
    with motiontool.open_sequence(path, frames=8) as sequence:
        list(sequence)


def vectors(data, path):
    path.write_bytes(data)
    with VectorFile(Outside(path), Settings()) as file:
        for frame in file.frames:
            filled(cropped(file.rows(frame), 0, 0, 8, 4), 8, 4, file.settings.block, -1)


def flo(data, path):
    path.write_bytes(data)
    read_flo(path)


def experiment(data, path):
    path.write_bytes(data)
    read_experiment(path)


EXAMPLES = {
    name: b"b_1920X1080_60fps_10bit_420.yuv",
    option: b"352x288+16+0",
    spec: b"cast:slow=0.5:range=15:cost=satd",
    y4m: b" W4 H2 F30000:1001 It A1:1 C420p10 XCOLORRANGE=FULL\nFRAME Xa=1\n" + bytes(24),
    clip: b"\x93NUMPY\1\0>\0{'descr': '<f4', 'fortran_order': False, 'shape': (2, 2, 2), }" + bytes(32),
    vectors: b"frame,ref,x,y,w,h,dx,dy\n1,0,0,0,4,4,-1,2\n1,0,4,0,4,4,0,0\n",
    flo: b"PIEH\1\0\0\0\2\0\0\0" + bytes(16),
    experiment: b'algorithms = ["fs"]\n[[sequence]]\npath = "~/a"\nsize = [4, 2]\n'
    b'[[sweep]]\nalgorithm = "asr"\noffset = [1, 2]\n',
}


def survive(parser, data):
    with tempfile.TemporaryDirectory() as folder, suppress(motiontool.InputError), warnings.catch_warnings():
        warnings.simplefilter("ignore", motiontool.InputWarning)
        parser(data, Path(folder, "input"))
