"""The scenes: textured layers, and how each moves."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from itertools import cycle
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
    position: Callable[[float], complex]
    turn: Callable[[float], complex] = lambda time: 1
    radii: tuple[float, float] | None = None
    lifetime: range = range(2**31)


def pan(stage: Stage) -> list[Layer]:
    """Everything moves by the velocity."""
    return [Layer(Texture(stage.rng), lambda time: stage.velocity * time)]


def zoom(stage: Stage) -> list[Layer]:
    """Zooms in and out about the centre, by up to 4 pixels per frame in the corners."""
    rate = 4 / abs(stage.centre + 1)
    return [Layer(Texture(stage.rng), lambda _: stage.centre, lambda time: 1.3 + 0.3 * math.sin(time * rate / 0.25))]


def rotation(stage: Stage) -> list[Layer]:
    """Turns clockwise about the centre, by 4 pixels per frame in the corners."""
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


def foreground(stage: Stage) -> list[Layer]:
    """One object covers a quarter of the picture, and sways against the background's velocity."""
    sway = -(stage.velocity or 3) / 0.2
    radii = stage.width / math.sqrt(4 * math.pi), stage.height / math.sqrt(4 * math.pi)
    texture = Texture(stage.rng, OBJECT_COLOURS[0])
    return [*pan(stage), Layer(texture, lambda time: stage.centre + sway * math.sin(0.2 * time), radii=radii)]


def violent(stage: Stage) -> list[Layer]:
    """The background and five objects dash about by a sixteenth of the width per frame. Add --blur."""
    side, rng = min(stage.width, stage.height), stage.rng

    def dashing(home: complex, colour: tuple[int, int, int], radii: tuple[float, float] | None) -> Layer:
        orbit, phase = side * rng.uniform(0.2, 0.35), rng.uniform(0, 2 * math.pi)
        rate = stage.width / 16 * rng.uniform(0.5, 1.5) / orbit * rng.choice([-1, 1])
        spin = rng.uniform(-1, 1) * (0.1 if radii else 0.03)
        return Layer(
            Texture(rng, colour),
            lambda time: home + cmath.rect(orbit, phase + rate * time),
            lambda time: cmath.exp(1j * (phase + spin * time)) * (1.5 + 0.15 * math.sin(rate * time)),
            radii,
        )

    homes = [complex(stage.width * rng.uniform(0.1, 0.9), stage.height * rng.uniform(0.2, 0.8)) for _ in range(5)]
    shapes = [(side * rng.uniform(0.08, 0.18), side * rng.uniform(0.06, 0.12)) for _ in homes]
    return [dashing(stage.centre, (112, 120, 124), None), *map(dashing, homes, cycle(OBJECT_COLOURS), shapes)]


def shaken(layer: Layer, amount: float, seed: int) -> Layer:
    """Every frame is displaced anew, with this standard deviation on each axis."""

    def position(time: float) -> complex:
        return layer.position(time) + complex(*np.random.default_rng([seed, round(time), 1]).normal(0, amount, 2))

    return layer._replace(position=position)


SCENES = {scene.__name__: scene for scene in (pan, zoom, rotation, objects, cut, foreground, violent)}
