"""Fits pan, zoom and rotation to vectors. Places and vectors are complex numbers, x + iy in pixels."""

from __future__ import annotations

import cmath
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

TRIALS = 48
TRIAL_VOTERS = 400
ROUNDS = 3
REGIONS, FAINT = 6, 0.15
# No camera zooms or turns by more than this share from one frame to the next.
WILDEST = 0.25


class Camera(NamedTuple):
    """A background point at q from the picture's centre has the vector pan + turn · q."""

    pan: complex = 0j
    turn: complex = 0j

    @property
    def zoom(self) -> float:
        return 1 / abs(1 + self.turn)

    @property
    def rotation(self) -> float:
        return math.degrees(cmath.phase(1 + self.turn))

    def vectors(self, places: Array) -> Array:
        moved: Array = self.pan + self.turn * places
        return moved


class Evidence(NamedTuple):
    """Vectors, with how firmly each is known in each direction. An edge says nothing along itself.

    `xx`, `xy` and `yy` form a matrix whose eigenvalues lie between 0 and 1. `votes` weigh the vectors besides.
    """

    places: Array
    vectors: Array
    xx: Array
    xy: Array
    yy: Array
    votes: Array

    def misfits(self, expected: Array) -> Array:
        """The squared distances, counted only in the directions that are known."""
        x, y = self.vectors.real - expected.real, self.vectors.imag - expected.imag
        squares: Array = (self.xx * x * x + 2 * self.xy * x * y + self.yy * y * y) / (self.xx + self.yy + 1e-9)
        return 2 * squares

    def chosen(self, which: Array | slice) -> Evidence:
        return Evidence(*(values[which] for values in self))


def evidence_of(places: Array, vectors: Array, tensors: Array, doubt: Array, half_size: complex) -> Evidence:
    """`tensors` holds gx², gx·gy and gy² on its first axis. A gradient whose square is `doubt` counts half.

    Objects gather in the middle of a picture, so the rim has more votes. Each region has about the same say, so that
    a richly textured object cannot outvote a plain background.
    """
    xx, xy, yy = tensors
    determinant = xx * yy - xy * xy
    scale = 1 / (determinant + doubt * (xx + yy + doubt))
    xx, xy, yy = (determinant + doubt * xx) * scale, doubt * xy * scale, (determinant + doubt * yy) * scale
    outward = np.maximum(abs(places.real) / max(half_size.real, 1), abs(places.imag) / max(half_size.imag, 1))
    cols, rows = (
        ((part / (half + 1) + 1) * REGIONS / 2).astype(int).clip(0, REGIONS - 1)
        for part, half in ((places.real, half_size.real), (places.imag, half_size.imag))
    )
    regions = rows * REGIONS + cols
    texture = np.bincount(regions, xx + yy)[regions] / np.bincount(regions)[regions]
    return Evidence(places, vectors, xx, xy, yy, (0.4 + outward**2) / (texture + FAINT))


def robust_fit(evidence: Evidence, tolerance: float, start: Camera) -> Camera:
    """Takes the camera that most vectors agree with to within `tolerance`, and then fits it to those."""
    if not (evidence.xx + evidence.yy).sum() > 1:
        return start
    camera = _best_trial(evidence.chosen(slice(None, None, len(evidence.places) // TRIAL_VOTERS + 1)), tolerance, start)
    for _ in range(ROUNDS):
        misfits = evidence.misfits(camera.vectors(evidence.places))
        if not (near := misfits[misfits < tolerance**2]).size:
            break
        reach = min(max(16 * float(np.sort(near)[len(near) // 2]), tolerance**2 / 25), 2 * tolerance**2)
        camera = _least_squares(evidence, np.maximum(1 - misfits / reach, 0) ** 2, camera)
    return camera


def _best_trial(evidence: Evidence, tolerance: float, start: Camera) -> Camera:
    """Each trial takes a pan from one vector, or the whole motion from two. They are spread evenly, and not drawn."""
    weights = evidence.votes * (evidence.xx + evidence.yy)
    shares = np.arange(TRIALS) * np.array([[0.7548777], [0.5698403]]) % 1
    first, second = np.searchsorted(np.cumsum(weights), shares * weights.sum()).clip(0, len(weights) - 1)
    places, vectors = evidence.places, evidence.vectors
    apart = places[first] - places[second]
    turns = (vectors[first] - vectors[second]) / np.where(apart == 0, np.inf, apart)
    turns = np.r_[start.turn, np.full(TRIALS // 2, start.turn), np.where(abs(turns) < WILDEST, turns, 0)]
    anchors = np.r_[second[: TRIALS // 2], first]
    pans = np.r_[start.pan, vectors[anchors] - turns[1:] * places[anchors]]
    agreement = np.maximum(1 - evidence.misfits(pans[:, None] + turns[:, None] * places) / tolerance**2, 0)
    best = int(np.argmax((agreement * weights).sum(axis=1)))
    return Camera(complex(pans[best]), complex(turns[best]))


def _least_squares(evidence: Evidence, weights: Array, camera: Camera) -> Camera:
    """What the vectors leave open stays as it is in `camera`."""
    unit = float(abs(evidence.places).max()) + 1
    basis = np.stack(
        [
            np.ones_like(evidence.places),
            np.full_like(evidence.places, 1j),
            evidence.places / unit,
            1j * evidence.places / unit,
        ]
    )
    x = weights * (evidence.xx * basis.real + evidence.xy * basis.imag)
    y = weights * (evidence.xy * basis.real + evidence.yy * basis.imag)
    left = evidence.vectors - camera.vectors(evidence.places)
    columns = np.vstack([basis, left])
    # einsum, unlike a matrix product, starts no threads of its own.
    sums = np.einsum("in,jn->ij", x, columns.real) + np.einsum("in,jn->ij", y, columns.imag)
    pan_x, pan_y, grow, roll = np.linalg.solve(sums[:, :4] + 0.01 * np.eye(4), sums[:, 4]).tolist()
    turn = camera.turn + complex(grow, roll) / unit
    return Camera(camera.pan + complex(pan_x, pan_y), turn) if abs(turn) < WILDEST else camera
