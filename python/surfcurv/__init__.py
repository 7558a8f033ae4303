"""Vertex normals, curvatures and curved adaptive refinement of triangle meshes.

A mesh is two arrays: `vertices`, of shape (n, 3), and `faces`, of shape (m, 3). Row i of a result belongs to vertex i.
A `Mesh`, such as the `Surface` of an image, may stand for both.
Keywords are the names of the command's flags, and every call on a mesh also takes those of `Options`.

>>> import surfcurv
>>> ball = surfcurv.generate("sphere:2")
>>> surfcurv.curvature(ball.vertices, ball.faces).mean_curvature.mean().round(2).item()
0.5
"""

from ._arrays import Mesh
from ._curvature import Curvature, curvature
from ._errors import (
    ConvergenceError,
    DoubtWarning,
    Error,
    InputWarning,
    LimitWarning,
    MeshError,
    MeshWarning,
    OutputWarning,
    ReadError,
    RepairWarning,
    ResultWarning,
    SettingError,
    WriteError,
)
from ._files import read, write
from ._generate import Generated, generate
from ._image import Surface, surface
from ._info import info
from ._native import VERSION
from ._normals import normals
from ._operators import Operators, operators
from ._options import Options, TunedOptions
from ._patches import Patches, patches
from ._refine import Refined, refine
from ._remesh import Remeshed, remesh
from ._smooth import Smoothed, smooth
from ._table import Histogram, Table

__version__ = VERSION

__all__ = [
    "ConvergenceError",
    "Curvature",
    "DoubtWarning",
    "Error",
    "Generated",
    "Histogram",
    "InputWarning",
    "LimitWarning",
    "Mesh",
    "MeshError",
    "MeshWarning",
    "Operators",
    "Options",
    "OutputWarning",
    "Patches",
    "ReadError",
    "Refined",
    "Remeshed",
    "RepairWarning",
    "ResultWarning",
    "SettingError",
    "Smoothed",
    "Surface",
    "Table",
    "TunedOptions",
    "WriteError",
    "curvature",
    "generate",
    "info",
    "normals",
    "operators",
    "patches",
    "read",
    "refine",
    "remesh",
    "smooth",
    "surface",
    "write",
]
