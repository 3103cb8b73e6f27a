"""The true reference of every block of an x264 stream, parsed from its macroblock layer (H.264, 7.3.5 and 9.2).

It reads only what x264 writes with PLAIN: CAVLC, one slice, no direct mode and the default reference lists.
"""

from itertools import product

from motiontool.h264 import codes

PLAIN = "cabac=0:8x8dct=0:partitions=p8x8,b8x8:direct=none:weightp=0:weightb=0:b-pyramid=none:threads=1:scenecut=0"
WHOLE, WIDE, TALL = [(0, 0, 16, 16)], [(0, 0, 16, 8), (0, 8, 16, 8)], [(0, 0, 8, 16), (8, 0, 8, 16)]
QUARTERS = [(x, y, 8, 8) for y in (0, 8) for x in (0, 8)]
# Table 7-14: the lists that each half of a B macroblock uses.
B_HALVES = ["0 0", "1 1", "0 1", "1 0", "0 01", "1 01", "01 0", "01 1", "01 01"]


def code_table(text):
    return [line.split() for line in text.strip().splitlines()]


def tokens(text):
    return {code: (total, ones) for total, row in enumerate(code_table(text)) for ones, code in enumerate(row)}


TOKENS = [tokens(text) for text in (codes.TOKENS_BELOW_2, codes.TOKENS_BELOW_4, codes.TOKENS_BELOW_8)]
CHROMA_TOKENS = tokens(codes.TOKENS_CHROMA_DC)
ZEROS, CHROMA_ZEROS, RUNS = (
    [{code: value for value, code in enumerate(row)} for row in code_table(text)]
    for text in (codes.TOTAL_ZEROS, codes.TOTAL_ZEROS_CHROMA_DC, codes.RUNS)
)


class Bits:
    def __init__(self, unit):
        data = unit[1:].replace(b"\0\0\3", b"\0\0")
        self.digits, self.at = f"{int.from_bytes(data):0{8 * len(data)}b}".rstrip("0")[:-1], 0

    def take(self, count):
        self.at += count
        return int(self.digits[self.at - count : self.at] or "0", 2)

    def zeros(self):
        count = self.digits.index("1", self.at) - self.at
        self.at += count + 1
        return count

    def golomb(self):
        count = self.zeros()
        return 2**count - 1 + self.take(count)

    def code(self, table):
        length = next(n for n in range(1, 17) if self.digits[self.at : self.at + n] in table)
        self.at += length
        return table[self.digits[self.at - length : self.at]]


def skip_block(bits, context, size):
    """Returns the number of coefficients."""
    if context >= 8:
        code = bits.take(6)
        total, ones = (0, 0) if code == 3 else (code // 4 + 1, code % 4)
    else:
        total, ones = bits.code(CHROMA_TOKENS if context < 0 else TOKENS[min(context // 2, 2)])
    bits.take(ones)
    suffix = int(total > 10 and ones < 3)
    for number in range(total - ones):
        prefix = bits.zeros()
        code = (min(prefix, 15) << suffix) + bits.take(
            prefix - 3 if prefix > 14 else 4 if (prefix, suffix) == (14, 0) else suffix
        )
        code += 15 * (prefix > 14 and not suffix) + 2 * (number == 0 and ones < 3)
        suffix = max(suffix, 1)
        suffix += code // 2 + 1 > 3 << suffix - 1 and suffix < 6
    left = bits.code((CHROMA_ZEROS if context < 0 else ZEROS)[total - 1]) if 0 < total < size else 0
    for _ in range(total - 1):
        left -= left and bits.code(RUNS[min(left, 7) - 1])
    return total


def skip_residual(bits, counts, col, row, pattern, is_intra):
    def context(plane, x, y):
        near = [counts.get((plane, *place), 0) for place in ((x - 1, y), (x, y - 1)) if min(place) >= 0]
        return (sum(near) + 1) // 2 if len(near) == 2 else sum(near)

    if is_intra:
        skip_block(bits, context(0, 4 * col, 4 * row), 16)
    for quarter, part in product(range(4), repeat=2):
        x, y = 4 * col + quarter % 2 * 2 + part % 2, 4 * row + quarter // 2 * 2 + part // 2
        if pattern >> quarter & 1:
            counts[0, x, y] = skip_block(bits, context(0, x, y), 16 - is_intra)
    for _ in range(2 * (pattern >= 16)):
        skip_block(bits, -1, 4)
    for plane, y, x in product((1, 2) if pattern >= 32 else (), (2 * row, 2 * row + 1), (2 * col, 2 * col + 1)):
        counts[plane, x, y] = skip_block(bits, context(plane, x, y), 15)


def parts_of(bits, kind, is_b):
    """Each partition with the lists that it uses."""
    if kind >= (22 if is_b else 3):
        return [(part, ["0", "1", "01"][bits.golomb() - is_b]) for part in QUARTERS]
    if not is_b:
        return [(part, "0") for part in (WHOLE, WIDE, TALL)[kind]]
    if kind < 4:
        return [(WHOLE[0], ["0", "1", "01"][kind - 1])]
    return list(zip(TALL if kind % 2 else WIDE, B_HALVES[kind // 2 - 2].split(), strict=True))


def macroblocks(bits, is_b, lengths, cols, count):
    """Yields x, y, the list and the index into it."""
    counts, address = {}, 0
    while address < count:
        for _ in range(bits.golomb()):
            assert not is_b
            yield 16 * (address % cols), 16 * (address // cols), 0, 0
            address += 1
        if address == count:
            break
        (row, col), kind = divmod(address, cols), bits.golomb()
        if is_intra := (intra := kind - (23 if is_b else 5)) >= 0:
            assert 0 < intra < 25
            pattern, _chroma_mode = 15 * (intra > 12) + (intra - 1) // 4 % 3 * 16, bits.golomb()
        else:
            parts = parts_of(bits, kind, is_b)
            used = [(side, x, y) for side in (0, 1) for (x, y, _, _), lists in parts if str(side) in lists]
            for side, x, y in used:
                length = 1 if kind == 4 and not is_b else lengths[side]
                yield (
                    16 * col + x,
                    16 * row + y,
                    side,
                    bits.golomb() if length > 2 else length - 1 - bits.take(length - 1),
                )
            for _ in range(2 * len(used)):
                bits.golomb()
            pattern = codes.INTER_PATTERNS[bits.golomb()]
        if is_intra or pattern:
            bits.golomb()
            skip_residual(bits, counts, col, row, pattern, is_intra)
        address += 1
    assert bits.at == len(bits.digits)


def true_references(stream):
    """The set of (frame, x, y, reference frame)."""
    found, anchors = set(), []
    for unit in stream.split(b"\0\0\1")[1:]:
        bits, kind = Bits(unit), unit[0] & 31
        if kind == 7:
            _, _, number_bits, order_type, order_bits, _, _, cols, rows = (
                bits.take(24), *(bits.golomb() for _ in range(5)), bits.take(1), bits.golomb() + 1, bits.golomb() + 1
            )  # fmt: skip
            assert order_type == 0
        elif kind == 8:
            defaults = [
                bits.golomb(),
                bits.golomb(),
                bits.take(2),
                bits.golomb(),
                bits.golomb() + 1,
                bits.golomb() + 1,
            ][4:]
        elif kind == 5:
            assert not anchors
            anchors = [0]
        elif kind == 1:
            _, is_b, _, _ = bits.golomb(), bits.golomb() % 5 == 1, bits.golomb(), bits.take(number_bits + 4)
            period = 2 ** (order_bits + 3)
            frame = anchors[-1] + (bits.take(order_bits + 4) // 2 - anchors[-1] + period // 2) % period - period // 2
            bits.take(is_b)
            lengths = [bits.golomb() + 1 for _ in range(1 + is_b)] if bits.take(1) else defaults
            assert bits.take(2) == 0  # No reordering, and no marking.
            _quantiser, _filter = bits.golomb(), bits.golomb() == 1 or (bits.golomb(), bits.golomb())
            lists = [[other for other in anchors[::-1] if other < frame], anchors[-1:]]
            blocks = macroblocks(bits, is_b, lengths, cols, cols * rows)
            found |= {(frame, x, y, lists[side][index]) for x, y, side, index in blocks}
            anchors += [frame] * (not is_b)
    return found
