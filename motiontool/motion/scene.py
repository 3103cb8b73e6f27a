"""Splits the motion of one pair of frames into the camera's and the rest."""

from __future__ import annotations

import dataclasses
from typing import NamedTuple

import numpy as np

from motiontool.analysis.compensation import predict_frame
from motiontool.analysis.pricing import row_costs
from motiontool.core.gradients import structure_tensors
from motiontool.core.pair import Pair
from motiontool.core.plane import Plane
from motiontool.core.settings import Settings
from motiontool.motion.camera import Array, Camera, evidence_of, robust_fit
from motiontool.motion.patches import PATCH, align
from motiontool.motion.sketches import BLOCK, Match, Sketch

# How far a vector may lie from the camera's: a block's in the sketch's pixels, and a patch's in its own.
BLOCK_TOLERANCE, PATCH_TOLERANCE = 0.6, 0.3
# A patch is trusted no further than to this many pixels, so that a few crisp edges cannot outvote the rest.
PATCH_ACCURACY = 0.05
MOST_PATCHES = 320
# A block clearly moves if the camera's vector leaves so many times its own error, and so many grey levels more.
CLEAR_FACTOR, CLEAR_LEVELS = 1.3, 1.5


class Scene(NamedTuple):
    """The arrays have a value for each block. `places` are their centres, from that of the picture.

    `leftover` is a block's vector less the camera's, and 0 where the camera's vector matches as well as its own.
    """

    camera: Camera
    places: Array
    side: int
    follows: Array
    moves: Array
    leftover: Array


def scene_of(current: Sketch, reference: Sketch, match: Match) -> Scene:
    scale, table, (height, width) = current.scale, match.field.table(), current.frame.y.shape
    centre = complex(width - 1, height - 1) / 2
    corners = table["x"] + match.box.left + 1j * (table["y"] + match.box.top)
    places = scale * (corners + (table["w"] + 1j * table["h"]) / 2) - (0.5 + 0.5j) - centre
    vectors, own_errors = scale * (table["dx"] + 1j * table["dy"]), table["cost"] / (table["w"] * table["h"])

    plane = Plane(match.current.y, 8)
    tensors = structure_tensors(Pair(plane, plane, Settings(block=BLOCK))).reshape(3, -1)
    blocks = evidence_of(places, vectors, tensors, 4 * own_errors**2 + 8, centre)
    camera = robust_fit(blocks, BLOCK_TOLERANCE * scale, Camera())
    is_background = blocks.misfits(camera.vectors(places)) < (1.5 * BLOCK_TOLERANCE * scale) ** 2
    is_usable = is_background & (blocks.xx + blocks.yy > 0.2)
    camera = _refined(camera, current, reference, match, places[is_usable], centre)

    expected = camera.vectors(places)
    camera_errors, is_new = _errors_along(expected / scale, match)
    is_near = abs(vectors - expected) < BLOCK_TOLERANCE * scale
    # Much old footage has a dark line along an edge, which stays where it is.
    is_rim = (
        (np.minimum(table["x"], table["y"]) == 0)
        | (table["x"] + table["w"] == plane.width)
        | (table["y"] + table["h"] == plane.height)
    )
    is_void = is_new | (is_rim & (abs(vectors) < BLOCK_TOLERANCE * scale))
    is_matched = is_void | (camera_errors <= 1.1 * own_errors + 0.25)
    moves = ~is_void & ~is_near & (camera_errors > CLEAR_FACTOR * own_errors + CLEAR_LEVELS)
    return Scene(
        camera, places, BLOCK * scale, is_near | is_matched, moves, np.where(is_matched, 0, vectors - expected)
    )


def _refined(camera: Camera, current: Sketch, reference: Sketch, match: Match, spots: Array, centre: complex) -> Camera:
    """Fits again, to patches of the pictures themselves around these places of the background."""
    unit, box = current.fine_scale, np.array(match.box) * current.scale // current.fine_scale
    spots = (spots[np.linspace(0, len(spots) - 1, min(len(spots), MOST_PATCHES)).astype(int)] + centre) / unit
    corners = (spots.view(float).reshape(-1, 2) - PATCH / 2).clip(box[:2] + 2, box[2:] - PATCH - 3).astype(np.intc)
    places = unit * (corners[:, 0] + 1j * corners[:, 1] + PATCH * (0.5 + 0.5j)) - (0.5 + 0.5j) - centre
    found = align(current.fine, reference.fine, corners, (camera.vectors(places) / unit).view(float).reshape(-1, 2))
    landings = corners + found[:, :2]
    is_inside = ((landings >= box[:2]) & (landings <= box[2:] - PATCH)).all(axis=1)
    dx, dy, *tensors, errors = found[is_inside].T
    doubt = (errors + 0.1) / PATCH_ACCURACY**2
    patches = evidence_of(places[is_inside], unit * (dx + 1j * dy), np.array(tensors), doubt, centre)
    return robust_fit(patches, PATCH_TOLERANCE * unit, camera)


def _errors_along(vectors: Array, match: Match) -> tuple[Array, Array]:
    """Each block's mean error at these vectors, and whether it would come from outside the picture."""
    eighths = np.rint(8 * vectors).view(float).reshape(match.field.vectors.shape)
    table = dataclasses.replace(match.field, vectors=eighths / 8).table()
    prediction = predict_frame({-1: match.reference}, table, 0, match.field.filter)
    x, y = table["x"] + table["dx"], table["y"] + table["dy"]
    is_new = (
        (np.minimum(x, y) < -1) | (x + table["w"] > match.field.width + 1) | (y + table["h"] > match.field.height + 1)
    )
    return row_costs(match.current.y, prediction.y, 8, table, Settings(cost="mad")), is_new
