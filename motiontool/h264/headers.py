"""Parameter sets, slice headers and the Annex B wrapping. Syntax elements are strings of binary digits."""

import re
from fractions import Fraction

from motiontool.io.clips.geometry import Size
from motiontool.io.clips.source import ClipInfo

IDR_SLICE, P_SLICE, SEQUENCE_PARAMETERS, PICTURE_PARAMETERS = 5, 1, 7, 8
MAX_REFERENCES = 16
FRAME_NUMBER_BITS = 5  # So that a picture's number differs from those of all its references.
P_SLICE_TYPE, I_SLICE_TYPE = 0, 2


def fixed(value: int, length: int) -> str:
    return format(value, f"0{length}b")


def unsigned(value: int) -> str:
    return fixed(value + 1, 2 * (value + 1).bit_length() - 1)


def signed(value: int) -> str:
    return unsigned(2 * value - 1 if value > 0 else -2 * value)


def nal_unit(kind: int, payload: bytes) -> bytes:
    """With a start code, and with no run of bytes that would look like one (7.4.1)."""
    return b"\0\0\0\1" + bytes([0x60 | kind]) + re.sub(b"\0\0(?=[\0-\3])", b"\0\0\3", payload)


def _payload(*elements: str) -> bytes:
    digits = "".join(elements) + "1"
    digits += "0" * (-len(digits) % 8)
    return int(digits, 2).to_bytes(len(digits) // 8)


def _aspect_ratio(aspect: str) -> str:
    """Players assume square pixels. Any others are Extended_SAR, whose terms have 16 bits (E.2.1)."""
    wide, high = map(int, aspect.split(":"))
    if wide == high:
        return "0"
    ratio = max(Fraction(min(wide, high), max(wide, high)).limit_denominator(65535), Fraction(1, 65535))
    terms = ratio.as_integer_ratio()[:: 1 if wide < high else -1]
    return "1" + fixed(255, 8) + fixed(terms[0], 16) + fixed(terms[1], 16)


def sequence_parameters(size: Size, info: ClipInfo, level: int, references: int) -> bytes:
    fps, is_full_range = info.fps, info.colour_range == "FULL"
    spare_columns, spare_rows = -size[0] % 16, -size[1] % 16
    cropping = "1" + "".join(map(unsigned, (0, spare_columns // 2, 0, spare_rows // 2)))
    sequence = _payload(
        fixed(66, 8) + "11000000",  # Baseline, with the flags that make it Constrained Baseline
        fixed(level, 8),
        unsigned(0),  # seq_parameter_set_id
        unsigned(FRAME_NUMBER_BITS - 4),
        unsigned(2),  # pic_order_cnt_type: pictures are shown in coding order
        unsigned(references) + "0",  # max_num_ref_frames, and no gaps in frame_num
        unsigned((size[0] - 1) // 16) + unsigned((size[1] - 1) // 16),
        "11",  # frame_mbs_only_flag, direct_8x8_inference_flag
        cropping if spare_columns or spare_rows else "0",
        "1" + _aspect_ratio(info.aspect) + "0",  # VUI follows, without overscan
        "1" + fixed(5, 3) + "10" if is_full_range else "0",  # video_signal_type
        "0",  # chroma_loc_info_present_flag
        "1" + fixed(fps.denominator, 32) + fixed(2 * fps.numerator, 32) + "1",  # a fixed frame rate
        "0000",  # no HRD, picture structure or bitstream restrictions
    )
    return nal_unit(SEQUENCE_PARAMETERS, sequence)


def picture_parameters(qp: int, references: int) -> bytes:
    picture = _payload(
        unsigned(0) + unsigned(0),  # pic_parameter_set_id, seq_parameter_set_id
        "00",  # CAVLC, and no field order
        unsigned(0),  # one slice group
        unsigned(references - 1) + unsigned(0),  # the usual length of each list of references
        "000",  # no weighted prediction
        signed(qp - 26) + signed(0) + signed(0),  # pic_init_qp, pic_init_qs, chroma_qp_index_offset
        "000",  # deblocking as by default, unconstrained intra prediction, no redundant pictures
    )
    return nal_unit(PICTURE_PARAMETERS, picture)


def idr_slice_header() -> str:
    marking = unsigned(0) + "00"  # idr_pic_id, no_output_of_prior_pics_flag, long_term_reference_flag
    return _slice_start(I_SLICE_TYPE, 0) + marking + signed(0)  # slice_qp_delta


def p_slice_header(number: int, references: int, usual_references: int) -> str:
    length = "0" if references == usual_references else "1" + unsigned(references - 1)
    order = "00"  # The default list, marked by a sliding window.
    return _slice_start(P_SLICE_TYPE, number) + length + order + signed(0)  # slice_qp_delta


def _slice_start(slice_type: int, number: int) -> str:
    start = unsigned(0) + unsigned(slice_type) + unsigned(0)  # first_mb_in_slice, slice_type, pic_parameter_set_id
    return start + fixed(number % (1 << FRAME_NUMBER_BITS), FRAME_NUMBER_BITS)
