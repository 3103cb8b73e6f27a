"""What a report holds, as plain data. Building it needs no plotting library."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motiontool.reports.text_table import TextTable

MOST_CURVES = 8
MOST_NARROW_POINTS = 12


class Curve(NamedTuple):
    label: str
    x: NDArray[np.float64]
    ys: Sequence[NDArray[np.float64]]


class Point(NamedTuple):
    label: str
    cost: float
    loss: float
    is_comparable: bool = True


class Curves(NamedTuple):
    """A panel for each of `y_labels`, one below the other. `marks` are places on the x axis."""

    curves: Sequence[Curve]
    x_label: str
    y_labels: Sequence[str]
    marks: Sequence[float] = ()


class TradeOff(NamedTuple):
    points: Sequence[Point]
    cost_label: str
    loss_label: str


class Plot(NamedTuple):
    """`name` is the stem of its files."""

    name: str
    caption: str
    data: Curves | TradeOff

    @property
    def is_wide(self) -> bool:
        """Whether it takes two columns."""
        return isinstance(self.data, TradeOff) and len(self.data.points) > MOST_NARROW_POINTS


class Thumbnail(NamedTuple):
    jpeg: bytes
    caption: str


class Section(NamedTuple):
    title: str
    text: str
    tables: Sequence[TextTable]
    plots: Sequence[Plot]
    thumbnails: Sequence[Thumbnail] = ()
    leads_with_tables: bool = False


def plots_of_curves(name: str, caption: str, data: Curves) -> list[Plot]:
    """Many curves go into several plots, each with the first to go by."""
    first, *others = data.curves
    count = max(math.ceil(len(others) / (MOST_CURVES - 1)), 1)
    length = math.ceil(len(others) / count)
    return [
        Plot(
            name + f"-{n + 1}" * (n > 0), caption, data._replace(curves=[first, *others[n * length : (n + 1) * length]])
        )
        for n in range(count)
    ]


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def pareto_front(points: Sequence[Point]) -> list[Point]:
    """The points that no other beats on both cost and loss, cheapest first."""
    front: list[Point] = []
    for point in sorted(points, key=lambda point: (point.cost, point.loss)):
        if not front or point.loss < front[-1].loss or point[1:3] == front[-1][1:3]:
            front.append(point)
    return front
