"""Machine parts with exact answers, cut into faces as a CAD program would: flats whole, and arcs into even strips.

A part is a profile of lines and arcs in the (r, z) plane, turned about the z axis.
"""

from dataclasses import dataclass

import numpy as np

from common import Array

# The corners of each profile, anticlockwise, with the radius of the fillet at each.
PROFILES: dict[str, list[tuple[float, float, float]]] = {
    "washer": [(0.5, 0, 0), (1, 0, 0), (1, 0.2, 0), (0.5, 0.2, 0)],
    "chamfered pin": [(0, 0, 0), (0.4, 0, 0), (0.5, 0.1, 0), (0.5, 1.9, 0), (0.4, 2, 0), (0, 2, 0)],
    "rounded puck": [(0, 0, 0), (1, 0, 0.15), (1, 0.8, 0.15), (0, 0.8, 0)],
    "flange": [(0.3, 0, 0), (1.2, 0, 0), (1.2, 0.2, 0.05), (0.6, 0.2, 0.15), (0.6, 1, 0), (0.3, 1, 0)],
    "shallow cone": [(0, 0, 0), (1, 0, 0), (1, 0.3, 0), (0.5, 0.4, 0), (0, 0.4, 0)],
    "capsule": [(0, 0, 0), (0.5, 0, 0.5), (0.5, 2, 0.5), (0, 2, 0)],
}


@dataclass
class Stretch:
    """A line or an arc, by where it starts, its heading there, its length and its curvature."""

    start: complex
    heading: complex
    length: float
    curvature: float

    def at(self, shares: Array) -> tuple[Array, Array]:
        """Points and outward normals, as r + iz."""
        turn = np.exp(1j * self.curvature * self.length * shares)
        way = (turn - 1) / (1j * self.curvature) if self.curvature else self.length * shares
        return self.start + self.heading * way, -1j * self.heading * turn

    def mean_curvature(self, shares: Array) -> Array:
        points, normals = self.at(shares)
        around = np.where(points.real > 1e-9, normals.real / np.maximum(points.real, 1e-9), self.curvature)
        return np.asarray(self.curvature + around) / 2


def stretches(profile: list[tuple[float, float, float]]) -> list[Stretch]:
    corners = np.array([complex(r, z) for r, z, _ in profile])
    sides = np.roll(corners, -1) - corners
    headings = sides / abs(sides)
    turns = np.angle(headings / np.roll(headings, 1))
    radii = np.array([radius for *_, radius in profile])
    setbacks = radii * np.tan(abs(turns) / 2)
    found = []
    for k, (corner, heading) in enumerate(zip(corners, headings, strict=True)):
        if radii[k]:
            start, curvature = corner - headings[k - 1] * setbacks[k], np.sign(turns[k]) / radii[k]
            found.append(Stretch(start, headings[k - 1], radii[k] * abs(turns[k]), curvature))
        length = abs(sides[k]) - setbacks[k] - np.roll(setbacks, -1)[k]
        if length > 1e-9 and (corner.real or sides[k].real):
            found.append(Stretch(corner + heading * setbacks[k], heading, length, 0.0))
    return found


@dataclass
class Part:
    points: Array
    triangles: Array
    # Exact at each face's middle.
    mean_curvature: Array
    # Points of the exact shape.
    samples: Array


def turned(profile: Array, angles: Array) -> Array:
    return np.stack(np.broadcast_arrays(profile.real * np.cos(angles), profile.real * np.sin(angles), profile.imag), -1)


def part(name: str, chord_tolerance: float) -> Part:
    def strips(radius: float, angle: float) -> int:
        return int(np.ceil(angle / (2 * np.arccos(1 - chord_tolerance / radius))))

    profile, random = stretches(PROFILES[name]), np.random.default_rng(0)
    around = strips(max(r for r, *_ in PROFILES[name]), 2 * np.pi)
    corners, curvatures, samples = [], [], []
    for stretch in profile:
        bend = abs(stretch.curvature)
        shares = np.linspace(0, 1, 1 + (strips(1 / bend, bend * stretch.length) if bend else 1))
        rings = turned(stretch.at(shares)[0][:, None], np.arange(around) * 2 * np.pi / around)
        a, b, c, d = rings[:-1], np.roll(rings[:-1], -1, 1), np.roll(rings[1:], -1, 1), rings[1:]
        for triangle, middle in (((a, b, c), 1 / 3), ((a, c, d), 2 / 3)):
            corners.append(np.stack(triangle, 2).reshape(-1, 3, 3))
            curvatures.append(np.repeat(stretch.mean_curvature(shares[:-1] + middle * shares[1]), around))
        count = int(4000 * stretch.length)
        samples.append(turned(stretch.at(random.random(count))[0], 2 * np.pi * random.random(count)))
    points, indices = np.unique(np.concatenate(corners).reshape(-1, 3).round(10) + 0.0, axis=0, return_inverse=True)
    triangles = indices.reshape(-1, 3)
    whole = (triangles != np.roll(triangles, 1, 1)).all(1)
    return Part(points, triangles[whole], np.concatenate(curvatures)[whole], np.concatenate(samples))
