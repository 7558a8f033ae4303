"""Meshes from and to files."""

from collections.abc import Iterable, Mapping
from os import PathLike

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Mesh, Reals, mesh_arrays, numbers, reals, triples
from ._call import call
from ._image import Label, as_surface, image_keywords


def read(
    path: str | PathLike[str],
    *,
    label: Label | None = None,
    level: float | None = None,
    spacing: float | Iterable[float] | None = None,
    frame: int | None = None,
    channel: int | None = None,
) -> Mesh:
    """Read a mesh in any format that the command does, gzipped or not.

    The vertices keep the file's order, and polygons are cut into triangles. A 3D image gives its `Surface`.

    Args:
        path: The file.
        label: Only these labels of an image, by number or name. "all" takes any image of whole numbers for labels.
        level: The surface where a grey image has this value; higher is inside.
        spacing: The voxel size, in place of the file's own.
        frame: The time point of a series, counted from 1.
        channel: The channel of an image that has several, counted from 1.

    Raises:
        OSError: If the file cannot be read.
        ValueError: If it holds no valid surface.
    """
    answer = call(_native.read, path, dict(image_keywords(label, level, spacing), frame=frame, channel=channel))
    return as_surface(answer) if "image" in answer else Mesh(**answer)


def write(
    path: str | PathLike[str],
    vertices: ArrayLike,
    faces: ArrayLike,
    *,
    normals: ArrayLike | None = None,
    values: Mapping[str, ArrayLike] | None = None,
    format: str | None = None,
    ascii: bool = False,
) -> None:
    """Write a mesh, whole or not at all. A warning names what the format cannot hold.

    Args:
        path: Its extension picks the format, and ".gz" after that compresses it.
        vertices: Positions, of shape (n, 3).
        faces: Vertex indices from 0, of shape (m, 3).
        normals: One for each vertex.
        values: Named arrays with a row for each vertex.
        format: Write this format, whatever the extension.
        ascii: Write text where the format has a binary form too.
    """
    mesh = mesh_arrays(vertices, faces)
    tables = [(name, _table(array, name, len(mesh[0]))) for name, array in (values or {}).items()]
    at_vertices = None if normals is None else reals(triples(normals, "normals"))
    call(_native.write, path, mesh, dict(normals=at_vertices, values=tables, format=format, ascii=ascii))


def _table(values: ArrayLike, name: str, rows: int) -> Reals:
    array = numbers(values, name, "fiub")
    if array.shape[:1] != (rows,):
        raise ValueError(f"{name} must have a row for each of the {rows} vertices, not the shape {array.shape}")
    return reals(array.reshape(rows, -1))
