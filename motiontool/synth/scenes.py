"""The scenes: textured layers, and how each moves."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from motiontool.synth.texture import Texture

OBJECT_COLOURS = ((160, 92, 158), (84, 158, 116), (92, 112, 172))


class Stage(NamedTuple):
    """Positions are complex numbers, x + iy in pixels, so that a turn or a zoom is one product."""

    width: int
    height: int
    frames: int
    velocity: complex
    rng: np.random.Generator

    @property
    def centre(self) -> complex:
        return complex(self.width // 2, self.height // 2)


class Layer(NamedTuple):
    """At time t the texture's point p is at `position(t) + p * turn(t)`. `radii` cut out an ellipse."""

    texture: Texture
    position: Callable[[int], complex]
    turn: Callable[[int], complex] = lambda time: 1
    radii: tuple[float, float] | None = None
    lifetime: range = range(2**31)


def pan(stage: Stage) -> list[Layer]:
    """Everything moves by the velocity."""
    return [Layer(Texture(stage.rng), lambda time: stage.velocity * time)]


def zoom(stage: Stage) -> list[Layer]:
    """Zooms in and out about the centre, by up to 4 pixels a frame in the corners."""
    rate = 4 / abs(stage.centre + 1)
    return [Layer(Texture(stage.rng), lambda _: stage.centre, lambda time: 1.3 + 0.3 * math.sin(time * rate / 0.25))]


def rotation(stage: Stage) -> list[Layer]:
    """Turns clockwise about the centre, by 4 pixels a frame in the corners."""
    rate = 4 / abs(stage.centre + 1)
    return [Layer(Texture(stage.rng), lambda _: stage.centre, lambda time: cmath.exp(1j * rate * time))]


def objects(stage: Stage) -> list[Layer]:
    """Three objects circle over a background that moves by the velocity."""
    side = min(stage.width, stage.height)

    def circling(number: int) -> Layer:
        orbit = side * stage.rng.uniform(0.1, 0.16)
        rate = stage.rng.uniform(3, 5.5) / orbit * (-1) ** number
        phase, spin = stage.rng.uniform(0, 2 * math.pi), stage.rng.uniform(-1, 1) * 6 / side
        home = complex(stage.width * (0.24, 0.52, 0.78)[number], stage.height * (0.36, 0.7, 0.34)[number])
        return Layer(
            Texture(stage.rng, OBJECT_COLOURS[number]),
            lambda time: home + cmath.rect(orbit, phase + rate * time),
            lambda time: cmath.exp(1j * (phase + spin * time)),
            (side * stage.rng.uniform(0.17, 0.22), side * stage.rng.uniform(0.13, 0.17)),
        )

    return [*pan(stage), *map(circling, range(3))]


def cut(stage: Stage) -> list[Layer]:
    """A pan, then from the middle frame on another picture that pans the opposite way."""
    second = pan(stage._replace(velocity=-stage.velocity))[0]
    return [
        pan(stage)[0]._replace(lifetime=range(stage.frames // 2)),
        second._replace(lifetime=range(stage.frames // 2, stage.frames)),
    ]


SCENES = {scene.__name__: scene for scene in (pan, zoom, rotation, objects, cut)}
