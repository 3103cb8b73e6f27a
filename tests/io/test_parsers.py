"""Seeded properties of the name, header, SPEC and CSV parsers."""

import csv
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import parsers
from motiontool.experiments.experiment import read_experiment
from motiontool.io.clips.names import read_name
from motiontool.io.clips.y4m import parse_header
from motiontool.io.results.csv_reader import CsvReader
from motiontool.search.spec import parse_spec

SIDES = st.integers(1, 16384)


@pytest.mark.parametrize("parser", parsers.EXAMPLES)
@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(
            st.integers(0, 200),
            st.integers(0, 4),
            st.binary(max_size=4) | st.text('0123456789 ,.:=-\n"xe', max_size=12).map(str.encode),
        ),
        max_size=4,
    )
)
def test_damaged_input_is_read_or_refused(parser, edits):
    data = parsers.EXAMPLES[parser]
    for position, length, insertion in edits:
        position %= len(data) + 1
        data = data[:position] + insertion + data[position + length :]
    parsers.survive(parser, data)


@given(
    st.sampled_from(["", "clip_", "HDR-take2_", "Grey wall ", "pacific.", "crew"]),
    SIDES,
    SIDES,
    st.sampled_from("xX"),
    st.sampled_from(["_{}", "_{}fps", "p{}", "@{}", "_{}Hz"]),
    st.integers(1, 240),
    st.sampled_from(
        [("", None), ("_422", "yuv422p"), ("_10bit_444", "yuv444p10le"), ("_NV12", "nv12"), ("_12b", "yuv420p12le")]
    ),
)
def test_names_give_back_what_was_put_in(title, width, height, times, rate_form, rate, layout):
    hints = read_name(f"{title}{width}{times}{height}{rate_form.format(rate)}{layout[0]}.yuv")
    assert (hints.sizes, hints.rate, hints.format and hints.format.name) == ([(width, height)], rate, layout[1])


@given(SIDES, SIDES, st.integers(1, 10**6), st.integers(1, 1001), st.integers(9, 16), st.randoms())
def test_header_tags_come_in_any_order(width, height, numerator, denominator, depth, random):
    tags = [f"W{width}", f"H{height}", f"F{numerator}:{denominator}", f"C422p{depth}", "XYSCSS=444", "Xany", "A0:0"]
    random.shuffle(tags)
    info = parse_header(f"YUV4MPEG2 {' '.join(tags)}\n".encode(), "clip")
    assert (info.width, info.height, info.fps) == (width, height, Fraction(numerator, denominator))
    assert info.format.name == f"yuv422p{depth}le"


@given(st.integers(0, 1024), st.integers(0, 1024), st.sampled_from([4, 8, 16, 32, 64]), st.randoms())
def test_spec_overrides_come_in_any_order(search_range, offset, block, random):
    overrides = [f"range={search_range}", f"OFFSET = {offset}", f"b={block}"]
    random.shuffle(overrides)
    spec = parse_spec(":".join(["asr", *overrides]), {"block": 32})
    assert (spec.settings.range, spec.parameters, spec.settings.block) == (search_range, {"offset": offset}, block)


@given(
    st.lists(st.tuples(st.text('ab ,;"\né', min_size=1).map("n{}.".format), st.floats(allow_nan=False)), min_size=1),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_what_the_csv_module_writes_reads_back(rows, delimiter, encoding):
    with Path("table.csv").open("w", newline="", encoding=encoding) as file:
        point = "." if delimiter == "," else ","
        cells = [(name, repr(value).replace(".", point)) for name, value in rows]
        csv.writer(file, delimiter=delimiter).writerows([("Name", "VALUE"), *cells])
    with CsvReader(Path("table.csv"), ("value", "name")) as reader:
        assert [(reader.text(cells, "name"), reader.number(cells, "value")) for cells in reader] == rows


def test_a_tilde_that_names_no_user_is_a_file_name():
    parsers.experiment(b'sequence = ["~draft.y4m"]', Path("plan.toml"))
    assert read_experiment(Path("plan.toml")).requests[0].path == "~draft.y4m"
