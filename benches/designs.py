"""Parts of random sizes, as Open CASCADE exports them, with the true surface of each triangle."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from build123d import (
    Axis,
    Box,
    Circle,
    Cone,
    Cylinder,
    Ellipse,
    GeomType,
    Plane,
    Polygon,
    Polyline,
    Pos,
    RegularPolygon,
    Rot,
    SlotOverall,
    Sphere,
    Spline,
    Torus,
    chamfer,
    extrude,
    fillet,
    make_face,
    revolve,
)
from OCP.BRep import BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.GeomAPI import GeomAPI_ProjectPointOnSurf
from OCP.gp import gp_Pnt

from common import Array

Solid = Any
# Draws a length between two bounds.
Size = Callable[[float, float], float]
Design = Callable[[Size], Solid]


def column(radius: float, bottom: float, top: float) -> Solid:
    return Pos(0, 0, (bottom + top) / 2) * Cylinder(radius, top - bottom)


def rim(body: Solid, which: int) -> Any:
    return body.edges().group_by(Axis.Z)[which]


def shaft(size: Size) -> Solid:
    radius = size(5, 9)
    body = column(radius, 0, 30) + column(radius + size(2, 5), 30, 42) + column(radius - 1.5, 42, 70)
    body = chamfer(rim(body, 0) + rim(body, -1), size(0.3, 1)) - Pos(0, 0, 55) * Torus(radius - 1.5, size(0.6, 1.2))
    keyway = Pos(radius - 2, 0, 14) * Rot(0, 90, 0) * extrude(SlotOverall(14, size(3, 4)), 5)
    return body - keyway - Pos(0, radius + size(2.5, 3), 67) * Box(20, 10, 10)


def nut(size: Size) -> Solid:
    radius = size(8, 14)
    outline = radius * np.array([[0, 0], [0.82, 0], [1.1, 0.16], [1.1, 0.64], [0.82, 0.8], [0, 0.8]])
    blank = revolve(Plane.XZ * Polygon(*map(tuple, outline), align=None))
    return (extrude(RegularPolygon(radius, 6), 0.8 * radius) & blank) - column(size(3, 5), -1, 20)


def elbow(size: Size) -> Solid:
    bend, radius = size(18, 35), size(5, 9)
    pipe = revolve(Plane.XZ * Pos(bend, 0) * (Circle(radius) - Circle(radius - 1.5)), Axis.Z, size(45, 135))
    flange = column(radius, 0, 12) + column(radius + 7, 12, 16) - column(radius - 1.5, -1, 20)
    flange -= [Rot(0, 0, 45 + 90 * k) * Pos(radius + 4, 0) * column(1.5, 11, 17) for k in range(4)]
    return pipe + Pos(bend, 0, 0) * Rot(90, 0, 0) * flange


def knob(size: Size) -> Solid:
    radius = size(12, 20)
    body = Sphere(radius) + column(0.35 * radius, 0, 2 * radius) - Rot(90, 0, 0) * column(size(3, 5), -50, 50)
    return body - Pos(0, 0, -radius) * Box(50, 50, 0.3 * radius)


def pulley(size: Size) -> Solid:
    radius = size(20, 30)
    groove = [(radius, 0), (radius, 1.5), (radius - 4, 4), (radius - 4, 7), (radius, 9.5), (radius, 11)]
    body = revolve(Plane.XZ * Polygon((4, 0), *groove, (10, 11), (9, 17), (4, 17), align=None))
    return fillet(body.edges().filter_by(GeomType.CIRCLE), size(0.2, 0.5))


def clamp(size: Size) -> Solid:
    radius = size(9, 14)
    lug = Pos(radius + 7, 0, 7)
    body = column(radius + 4, 0, 14) + lug * fillet(Box(16, 12, 14).edges().filter_by(Axis.Z), size(1, 3))
    screw = column(2.1, -20, 20) + Pos(0, 0, 4) * extrude(RegularPolygon(4, 6), 9) + Pos(0, 0, -5.5) * Cone(4, 1.5, 3)
    return body - column(radius, -1, 20) - lug * Box(30, size(1, 3), 20) - lug * Rot(90, 0, 0) * screw


def oval(size: Size) -> Solid:
    body = extrude(Ellipse(size(22, 30), size(12, 20)), 8) + column(7, 0, 15)
    return fillet(rim(body, 0), 1.5) - column(4, -1, 20)


def cam(size: Size) -> Solid:
    lobes = [size(18, 26) * np.exp(2j * np.pi * k / 7) for k in range(7)]
    outline = Spline(*((lobe.real, lobe.imag) for lobe in lobes), periodic=True)
    return extrude(make_face(outline), size(5, 12)) + column(9, 0, 18) - column(4, -20, 20)


def vase(size: Size) -> Solid:
    wall = Spline((14, 5), (size(16, 22), 15), (size(8, 12), 32), (10, 45))
    rest = Polyline((10, 45), (10, 52), (0, 52), (0, 0), (14, 0), (14, 5))
    return revolve(Plane.XZ * make_face([wall, rest])) - column(5, 20, 60)


MACHINED: list[Design] = [shaft, nut, elbow, knob, pulley, clamp]
FREE_FORM: list[Design] = [oval, cam, vase]


@dataclass
class Export:
    points: Array
    triangles: Array
    # For each triangle. A radius that does not apply is nan.
    kinds: Array
    radii: Array
    # Points of the exact shape.
    samples: Array


def truth(face: Any) -> tuple[str, float]:
    surface = BRepAdaptor_Surface(face.wrapped)
    match kind := face.geom_type.name.lower():
        case "cylinder":
            return kind, surface.Cylinder().Radius()
        case "sphere":
            return kind, surface.Sphere().Radius()
        case "torus":
            return kind, surface.Torus().MinorRadius()
    return kind if kind in ("plane", "cone") else "other", np.nan


def export(design: Design, seed: int) -> Export:
    """With a chord tolerance of 0.03 to 0.4 % of the diagonal, and steps of up to 7° to 26°."""
    random = np.random.default_rng(seed)
    body = design(lambda low, high: round(random.uniform(low, high), 2))
    gap, angle = 10 ** random.uniform(-3.5, -2.4) * body.bounding_box().diagonal, random.uniform(0.25, 0.9)
    BRepMesh_IncrementalMesh(body.wrapped, gap, False, angle, False)
    faces = body.faces()
    meshes = [face.tessellate(1e3, 3.0) for face in faces]
    corners = np.concatenate([np.array([tuple(point) for point in points])[triangles] for points, triangles in meshes])
    owners = np.repeat(np.arange(len(faces)), [len(triangles) for _, triangles in meshes])

    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
    picked = random.choice(len(corners), 2000, p=areas / areas.sum())
    on_mesh = np.einsum("fk,fkd->fd", random.dirichlet(np.ones(3), len(picked)), corners[picked])
    surfaces = [BRep_Tool.Surface_s(face.wrapped) for face in faces]
    pairs = zip(on_mesh, owners[picked], strict=True)
    samples = [GeomAPI_ProjectPointOnSurf(gp_Pnt(*at), surfaces[owner]).NearestPoint().Coord() for at, owner in pairs]

    soup = corners.reshape(-1, 3)
    _, firsts, indices = np.unique(soup.round(5) + 0.0, axis=0, return_index=True, return_inverse=True)
    triangles = indices.reshape(-1, 3)
    whole = (triangles != np.roll(triangles, 1, 1)).all(1)
    kinds, radii = (np.array(values)[owners[whole]] for values in zip(*map(truth, faces), strict=True))
    return Export(soup[firsts], triangles[whole], kinds, radii, np.array(samples))
