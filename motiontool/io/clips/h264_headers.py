"""Reads as much of H.264's headers as tells which pictures another may refer to (7.3.2.1, 7.3.2.2 and 7.3.3)."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

SLICE, IDR_SLICE, SEQUENCE_SET, PICTURE_SET = 1, 5, 7, 8
P, B, SP = 0, 1, 3
HIGH_PROFILES = (44, 83, 86, 100, 110, 118, 122, 128, 134, 135, 138, 139, 244)
HEADER_BYTES = 512


class Role(NamedTuple):
    """`lists` are the lengths of a picture's two reference lists, and `kept` is how many references a decoder keeps."""

    is_reference: bool = True
    is_idr: bool = False
    lists: tuple[int, int] = (16, 16)
    kept: int = 16


class _Sequence(NamedTuple):
    separate_planes: int
    number_bits: int
    order_type: int
    order_bits: int
    has_order_deltas: bool
    kept: int
    frames_only: int


class _Bits:
    def __init__(self, unit: bytes) -> None:
        data = unit[1:HEADER_BYTES].replace(b"\0\0\3", b"\0\0")
        self._digits, self._place = f"{int.from_bytes(data):0{8 * len(data)}b}", 0

    def take(self, count: int = 1) -> int:
        self._place += count
        return int(self._digits[self._place - count : self._place], 2) if count else 0

    def unsigned(self) -> int:
        zeros = self._digits.index("1", self._place) - self._place
        return self.take(2 * zeros + 1) - 1

    def signed(self) -> int:
        code = self.unsigned()
        return (code + 1) // 2 if code % 2 else -code // 2


class H264Headers:
    """What cannot be read is taken to allow any reference."""

    def __init__(self, extradata: bytes | None) -> None:
        self._sequences: dict[int, _Sequence] = {}
        self._pictures: dict[int, tuple[int, int, list[int], int]] = {}
        self._length_bytes = 0
        data = extradata or b""
        if data[:1] != b"\1" or len(data) < 7:
            self.role(data)
            return
        # MP4's record lists the sequence sets and then the picture sets, each list after its length.
        units, place = [], 5
        for mask in (31, 255):
            count, place = int.from_bytes(data[place : place + 1]) & mask, place + 1
            for _ in range(count):
                end = place + 2 + int.from_bytes(data[place : place + 2])
                units.append(data[place + 2 : end])
                place = end
        self.role(b"\0\0\1".join([b"", *units]))
        self._length_bytes = (data[4] & 3) + 1

    def role(self, packet: bytes) -> Role:
        roles = []
        with suppress(ValueError, KeyError):
            for unit in filter(None, self._units(packet)):
                kind = unit[0] & 31
                if kind == SEQUENCE_SET:
                    self._read_sequence_set(_Bits(unit))
                elif kind == PICTURE_SET:
                    self._read_picture_set(_Bits(unit))
                elif kind in (SLICE, IDR_SLICE):
                    roles.append(self._read_slice(_Bits(unit), unit[0] >> 5 > 0, kind == IDR_SLICE))
            earlier, later = map(max, zip(*(role.lists for role in roles), strict=True))
            return roles[0]._replace(lists=(earlier, later))
        return Role()

    def _units(self, packet: bytes) -> Iterator[bytes]:
        if not self._length_bytes:
            yield from packet.split(b"\0\0\1")[1:]
            return
        place = 0
        while (start := place + self._length_bytes) < len(packet):
            place = start + int.from_bytes(packet[place:start])
            yield packet[start : min(place, start + HEADER_BYTES)]

    def _read_sequence_set(self, bits: _Bits) -> None:
        profile, number, separate_planes = bits.take(24) >> 16, bits.unsigned(), 0
        if profile in HIGH_PROFILES:
            is_444 = bits.unsigned() == 3
            separate_planes = bits.take(is_444)
            _depths_and_bypass = bits.unsigned(), bits.unsigned(), bits.take()
            for scaling_list in range((12 if is_444 else 8) * bits.take()):
                scale = 8
                for _ in range((16 if scaling_list < 6 else 64) * bits.take()):
                    scale = scale and (scale + bits.signed()) % 256
        number_bits, order_type = bits.unsigned() + 4, bits.unsigned()
        order_bits = bits.unsigned() + 4 if order_type == 0 else 0
        has_deltas = order_type == 1 and not bits.take()
        if order_type == 1:
            _offsets = bits.signed(), bits.signed(), [bits.signed() for _ in range(bits.unsigned())]
        kept, _gaps, _width, _height = bits.unsigned(), bits.take(), bits.unsigned(), bits.unsigned()
        self._sequences[number] = _Sequence(
            separate_planes, number_bits, order_type, order_bits, has_deltas, min(max(kept, 1), 16), bits.take()
        )

    def _read_picture_set(self, bits: _Bits) -> None:
        number, sequence, _entropy, has_bottom_order = bits.unsigned(), bits.unsigned(), bits.take(), bits.take()
        if bits.unsigned() == 0:  # FFmpeg decodes no slice groups.
            lists = [bits.unsigned() + 1, bits.unsigned() + 1]
            _weights_and_quantisers = bits.take(3), bits.signed(), bits.signed(), bits.signed(), bits.take(2)
            self._pictures[number] = sequence, has_bottom_order, lists, bits.take()

    def _read_slice(self, bits: _Bits, is_reference: bool, is_idr: bool) -> Role:
        _first_macroblock, kind = bits.unsigned(), bits.unsigned() % 5
        number, has_bottom_order, lists, has_redundancy = self._pictures[bits.unsigned()]
        sequence = self._sequences[number]
        if kind not in (P, B, SP):
            return Role(is_reference, is_idr, (0, 0), sequence.kept)
        bits.take(2 * sequence.separate_planes + sequence.number_bits)
        is_field = bits.take(not sequence.frames_only)
        bits.take(is_field + sequence.order_bits)
        has_bottom = has_bottom_order and not is_field and (sequence.order_type == 0 or sequence.has_order_deltas)
        for _ in range(sequence.has_order_deltas + has_bottom + has_redundancy):
            bits.unsigned()
        bits.take(kind == B)
        if bits.take():
            lists = [bits.unsigned() + 1, bits.unsigned() + 1 if kind == B else 0]
        return Role(is_reference, is_idr, (lists[0], lists[1] if kind == B else 0), sequence.kept)
