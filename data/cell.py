"""Writes `cell.seg.nrrd` beside this file: a segmentation of two known shapes, as 3D Slicer would save it."""

import gzip
import math
from pathlib import Path

SIZE, SPACING = (84, 56, 24), (2, 2, 3)
HEADER = """NRRD0004
type: unsigned char
dimension: 3
space: left-posterior-superior
sizes: {} {} {}
space directions: ({},0,0) (0,{},0) (0,0,{})
space units: "nm" "nm" "nm"
kinds: domain domain domain
encoding: gzip
space origin: (0,0,0)
Segment0_Name:=ring
Segment0_Layer:=0
Segment0_LabelValue:=1
Segment1_Name:=vesicle
Segment1_Layer:=0
Segment1_LabelValue:=2

"""


def label(x: float, y: float, z: float) -> int:
    """A tilted torus with the radii 34 and 14, and a ball with the radius 25."""
    x, y, z = x - 54.3, y - 55.1, z - 34.4
    across, up = 0.96 * y + 0.28 * z, 0.96 * z - 0.28 * y
    if math.hypot(math.hypot(x, across) - 34, up) < 14:
        return 1
    return 2 if math.hypot(x - 81, y, z) < 25 else 0


xs, ys, zs = (range(0, count * step, step) for count, step in zip(SIZE, SPACING, strict=True))
voxels = bytes(label(x, y, z) for z in zs for y in ys for x in xs)
Path(__file__).with_name("cell.seg.nrrd").write_bytes(
    HEADER.format(*SIZE, *SPACING).encode() + gzip.compress(voxels, mtime=0)
)
