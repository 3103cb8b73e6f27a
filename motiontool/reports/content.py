"""What a report holds, as plain data. Building it needs no plotting library."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motiontool.reports.tables import TextTable


class Curve(NamedTuple):
    label: str
    x: NDArray[np.float64]
    ys: Sequence[NDArray[np.float64]]


class Point(NamedTuple):
    label: str
    cost: float
    quality: float
    is_comparable: bool = True


class Curves(NamedTuple):
    """A panel for each of `y_labels`."""

    title: str
    curves: Sequence[Curve]
    x_label: str
    y_labels: Sequence[str]


class TradeOff(NamedTuple):
    title: str
    points: Sequence[Point]
    cost_label: str


class Plot(NamedTuple):
    """`name` is the stem of its files."""

    name: str
    caption: str
    data: Curves | TradeOff


class Section(NamedTuple):
    title: str
    text: str
    tables: Sequence[TextTable]
    plots: Sequence[Plot]
