"""Renders a scene's frames and their true motion."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motiontool.core.frame import Frame, Samples
from motiontool.io.clips.formats import PixelFormat, planar
from motiontool.io.clips.geometry import Size
from motiontool.io.clips.source import DEFAULT_RATE, ClipInfo
from motiontool.synth.scenes import SCENES, Layer, Stage, shaken

Points = NDArray[np.complex128]

EXPOSURES = 9
FLASH_GAIN = 1.9
CAMERA_COLUMNS = ("frame", "pan_x", "pan_y", "zoom", "rotation", "cut")


class Effects(NamedTuple):
    """`blur` is the share of a frame's time that the shutter is open, and `fade` a number of frames at each end."""

    shake: float = 0
    blur: float = 0
    flashes: tuple[int, ...] = ()
    fade: int = 0


class SyntheticClip:
    """`velocity` is the background's motion in pixels per frame; `noise` a standard deviation on the 8-bit scale."""

    def __init__(
        self,
        scene: str,
        size: Size,
        frames: int,
        seed: int = 0,
        velocity: tuple[float, float] = (3, 2),
        noise: float = 0,
        pixel_format: PixelFormat | None = None,
        fps: Fraction = DEFAULT_RATE,
        effects: Effects | None = None,
    ) -> None:
        self.frames, self.seed, self.noise = frames, seed, noise
        self.info = ClipInfo("y4m", *size, pixel_format or planar("420"), frames, fps, {}, aspect="1:1")
        self.layers = SCENES[scene](Stage(*size, frames, complex(*velocity), np.random.default_rng(seed)))
        self.effects = effects or Effects()
        if self.effects.shake:
            self.layers = [shaken(layer, self.effects.shake, seed) for layer in self.layers]

    def __iter__(self) -> Iterator[Frame]:
        return map(self.frame, range(self.frames))

    def frame(self, time: int) -> Frame:
        pixel_format = self.info.format
        rng = np.random.default_rng([self.seed, time])
        y, *chroma = (self._plane(plane, time, rng) for plane in range(1 if pixel_format.is_grey else 3))
        u, v = chroma or (None, None)
        return Frame(y, u, v, time, pixel_format.depth, pixel_format.chroma_shift)

    def flow(self, time: int) -> NDArray[np.float64]:
        """For each pixel, where it was one frame earlier minus where it is. NaN just after a cut."""
        pixels = self._pixels(0)
        flow = np.full(pixels.shape, complex(np.nan, np.nan))
        for layer, points, opacity in self._visible(pixels, time):
            if time - 1 in layer.lifetime:
                flow = np.where(opacity >= 0.5, layer.position(time - 1) + points * layer.turn(time - 1) - pixels, flow)
        return np.stack([flow.real, flow.imag], axis=-1)

    def camera(self, time: int) -> tuple[int | float | None, ...]:
        """The background's motion as a row of CAMERA_COLUMNS, which mean what they do in motion.csv."""
        layer = next(layer for layer in self.layers if time in layer.lifetime)
        if time - 1 not in layer.lifetime:
            return time, None, None, None, None, 1
        centre, turn = complex(self.info.width - 1, self.info.height - 1) / 2, layer.turn(time - 1) / layer.turn(time)
        pan = layer.position(time - 1) + (centre - layer.position(time)) * turn - centre
        return time, pan.real, pan.imag, 1 / abs(turn), math.degrees(cmath.phase(turn)), 0

    def _pixels(self, plane: int) -> Points:
        step_x, step_y = (1 << shift for shift in self.info.format.chroma_shift) if plane else (1, 1)
        x = np.arange(0, self.info.width, step_x) + (step_x - 1) / 2
        y = np.arange(0, self.info.height, step_y) + (step_y - 1) / 2
        pixels: Points = x + 1j * y[:, None]
        return pixels

    def _visible(self, pixels: Points, time: float) -> Iterator[tuple[Layer, Points, NDArray[np.float64]]]:
        """From back to front: each layer, its point under each pixel, and how much it covers there."""
        for layer in self.layers:
            if round(time) in layer.lifetime:
                points = (pixels - layer.position(time)) / layer.turn(time)
                opacity = np.ones(pixels.shape)
                if layer.radii:
                    distance = np.hypot(points.real / layer.radii[0], points.imag / layer.radii[1])
                    opacity = np.clip(0.5 + (1 - distance) * min(layer.radii) / 1.5, 0, 1)
                yield layer, points, opacity

    def _exposure(self, plane: int, time: float) -> NDArray[np.float64]:
        pixels = self._pixels(plane)
        values = np.zeros(pixels.shape)
        for layer, points, opacity in self._visible(pixels, time):
            seen = opacity > 0
            colour = layer.texture.sample(plane, points.real[seen], points.imag[seen])
            values[seen] += opacity[seen] * (colour - values[seen])
        return values

    def _plane(self, plane: int, time: int, rng: np.random.Generator) -> Samples:
        _, blur, flashes, fade = self.effects
        count = EXPOSURES if blur else 1
        values = np.mean([self._exposure(plane, time + blur * ((n + 0.5) / count - 0.5)) for n in range(count)], axis=0)
        light = min(min(time, self.frames - 1 - time) / fade, 1) if fade else 1
        if (gain := light * (FLASH_GAIN if time in flashes and not plane else 1)) != 1:
            black = 128 if plane else 16
            values = black + gain * (values - black)
        if self.noise:
            values += rng.normal(0, self.noise, values.shape)
        depth = self.info.format.depth
        samples: Samples = np.rint(values.clip(0, 255) * (1 << (depth - 8))).astype("u1" if depth == 8 else "u2")
        return samples
