"""The true region motion field estimator, from the summary in section 2 of the CATME paper."""

import numpy as np
from numpy.typing import NDArray

from motiontool.core.block import Block
from motiontool.core.gradients import structure_tensors
from motiontool.core.pair import Pair
from motiontool.core.scan import Search
from motiontool.search.catme_analysis import CORNER, EDGE, FLAT, eigenvalues
from motiontool.search.patterns import descend_diamonds, nearest
from motiontool.search.truemotion_grids import cell_means

Grid = NDArray[np.float64]

FARTHEST = 8


class TrueRegion(Search):
    """Searches blocks with a feature point first, then edges, then flat blocks, each from the vectors found so far.

    A block has a feature point if both eigenvalues of its structure tensor reach `feature`, and an edge if one
    does. Each stage spreads out from the feature points. A block's candidates are the vectors of those of its eight
    neighbours that have been searched, and as in 3DRS the previous field's at its own place and two blocks down on
    either side. Diamond search then starts from the best. There is no zero candidate and no early stop.

    With `segment`, Felzenszwalb and Huttenlocher's graph segmentation joins blocks of like brightness into
    regions. A block then also tries its region's mean vector, and leaves out the neighbours from other regions if it
    has any in its own. `segment=0` is the modified TRMF. The original papers were not at hand, so all but
    this outline is our choice.

    Diagnostics, for each block: `class` (0 feature point, 1 edge, 2 flat) and `segment`.
    """

    def __init__(self, segment: bool, feature: float, scale: float) -> None:
        self.segment, self.feature, self.scale = segment, feature, scale

    def prepare(self, pair: Pair) -> NDArray[np.intp]:
        larger, smaller = eigenvalues(structure_tensors(pair))
        classes = np.where(smaller >= self.feature, CORNER, np.where(larger >= self.feature, EDGE, FLAT))
        segments = np.zeros(classes.shape, np.intc)
        if self.segment:
            segments = graph_segments(cell_means(pair.current_plane, pair.size), self.scale)
            pair.count(pair.width * pair.height)
        self.segments, self.totals = segments, np.zeros((segments.size, 3))
        pair.diagnostics.update({"class": classes.astype(np.intc)}, segment=segments)
        return np.lexsort((distances_to(classes == CORNER).ravel(), classes.ravel()))

    def search(self, block: Block) -> None:
        own = self.segments[block.row, block.col]
        if self.segment and self.totals[own, 2] > 0:
            count = self.totals[own, 2]
            block.probe_nearest(nearest(self.totals[own, 0] / count), nearest(self.totals[own, 1] / count))
        if not self.probe_neighbours(block, own):
            self.probe_neighbours(block, -1)
        for right in range(-2, 3, 2):
            if block.has_previous(right, abs(right)):
                dx, dy = block.previous(right, abs(right))
                block.probe_nearest(dx, dy)
        if block.visited == 0:
            block.probe_centre()
        descend_diamonds(block)
        if not block.has_neighbour(0, 0):  # Or it is a partition of a block that has been counted.
            self.totals[own, 0] += block.dx
            self.totals[own, 1] += block.dy
            self.totals[own, 2] += 1

    def probe_neighbours(self, block: Block, segment: int) -> bool:
        """Those of that segment, or for -1 of any. Says whether there were some."""
        count = 0
        for place in range(9):
            right, down = place % 3 - 1, place // 3 - 1
            if not block.has_neighbour(right, down):
                continue
            if segment < 0 or self.segments[block.row + down, block.col + right] == segment:
                dx, dy = block.neighbour(right, down)
                block.probe_nearest(dx, dy)
                count += 1
        return count > 0


def distances_to(features: NDArray[np.bool_]) -> NDArray[np.intp]:
    """In blocks, up to FARTHEST."""
    distances, reached = np.zeros(features.shape, np.intp), np.pad(features, 1)
    rows, cols = features.shape
    for _ in range(FARTHEST):
        distances += ~reached[1 : rows + 1, 1 : cols + 1]
        reached[1 : rows + 1] |= reached[:rows] | reached[2:]
        reached[:, 1 : cols + 1] |= reached[:, :cols] | reached[:, 2:]
    return distances


def graph_segments(means: Grid, scale: float) -> NDArray[np.intc]:
    """Each block's segment, named by one of its blocks. A larger `scale` gives larger segments."""
    places = np.arange(means.size, dtype=np.intc).reshape(means.shape)
    firsts = np.concatenate([places[:, 1:].ravel(), places[1:].ravel()])
    seconds = np.concatenate([places[:, 1:].ravel() - 1, places[1:].ravel() - means.shape[1]])
    weights = abs(means.ravel()[firsts] - means.ravel()[seconds])
    order = np.argsort(weights, kind="stable")
    roots = places.ravel().copy()
    merge(roots, firsts[order], seconds[order], weights[order], scale)
    return roots.reshape(means.shape)


def merge(
    parents: NDArray[np.intc], firsts: NDArray[np.intc], seconds: NDArray[np.intc], weights: Grid, scale: float
) -> None:
    """Goes from the lightest edge up. Two segments join if it is no heavier than those within either, plus a margin."""
    sizes, heaviest = np.ones(len(parents)), np.zeros(len(parents))
    for edge in range(len(weights)):
        a, b = root_of(parents, firsts[edge]), root_of(parents, seconds[edge])
        if a != b and weights[edge] <= min(heaviest[a] + scale / sizes[a], heaviest[b] + scale / sizes[b]):
            parents[b], sizes[a], heaviest[a] = a, sizes[a] + sizes[b], weights[edge]
    for place in range(len(parents)):
        parents[place] = root_of(parents, place)


def root_of(parents: NDArray[np.intc], place: int) -> int:
    while parents[place] != place:
        parents[place] = parents[parents[place]]
        place = parents[place]
    return place
