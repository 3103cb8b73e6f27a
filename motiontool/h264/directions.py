"""The nine modes of Intra 4×4 prediction (8.3.1.2), as the value that each sample of a block takes.

The 13 samples of the block's edge run up its left side, through the corner, and along the top as far again:

     4  5  6  7  8  9 10 11 12
     3  .  .  .  .
     2  .  .  .  .
     1  .  .  .  .
     0  .  .  .  .

Every predicted sample is one of them, a mean of two, a weighted mean of three, or the mean of the two sides.
"""

EDGE_LENGTH = 13
# Where each kind starts in one list of values. A pair is numbered by its first sample, and a triple by its middle one.
SINGLES, PAIRS, TRIPLES, MEAN = (kind * EDGE_LENGTH for kind in range(4))


def vertical(x: int, y: int) -> int:
    return SINGLES + 5 + x


def horizontal(x: int, y: int) -> int:
    return SINGLES + 3 - y


def mean(x: int, y: int) -> int:
    return MEAN


def diagonal_down_left(x: int, y: int) -> int:
    return TRIPLES + 6 + x + y


def diagonal_down_right(x: int, y: int) -> int:
    return TRIPLES + 4 + x - y


def vertical_right(x: int, y: int) -> int:
    if 2 * x - y < -1:
        return TRIPLES + 5 - y
    return (TRIPLES if y % 2 else PAIRS) + 4 + x - y // 2


def horizontal_down(x: int, y: int) -> int:
    if 2 * y - x < -1:
        return TRIPLES + 3 + x
    return (TRIPLES + 4 if x % 2 else PAIRS + 3) - y + x // 2


def vertical_left(x: int, y: int) -> int:
    return (TRIPLES + 6 if y % 2 else PAIRS + 5) + x + y // 2


def horizontal_up(x: int, y: int) -> int:
    if x + 2 * y > 5:
        return SINGLES
    return (TRIPLES if x % 2 else PAIRS) + 2 - y - x // 2


# In the standard's order, each with whether it needs the left side and the top.
MODES = (
    (vertical, False, True),
    (horizontal, True, False),
    (mean, False, False),
    (diagonal_down_left, False, True),
    (diagonal_down_right, True, True),
    (vertical_right, True, True),
    (horizontal_down, True, True),
    (vertical_left, False, True),
    (horizontal_up, True, False),
)
