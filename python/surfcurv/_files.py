"""Meshes from and to files."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import IO, Any, Literal, TypeAlias, overload

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Mesh, Reals, mesh_input, numbers, reals, triples
from ._call import call, documented
from ._errors import MeshError, SettingError
from ._image import Label, Surface, as_surface

Source: TypeAlias = str | PathLike[str] | bytes | bytearray | memoryview | IO[bytes]


@overload
def read(path: str | PathLike[str], *, frame: Literal["all"], **keywords: Any) -> list[Surface]: ...
@overload
def read(
    path: Source,
    *,
    label: Label | None = None,
    level: float | None = None,
    spacing: float | Iterable[float] | None = None,
    frame: int | None = None,
    channel: int | None = None,
    mid_surface: bool = False,
    interfaces: bool = False,
    stride: int | None = None,
    smoothing_length: float | None = None,
    largest: int | None = None,
    keep_voxels: bool = False,
) -> Mesh: ...
@documented("image")  # type: ignore[misc]
def read(
    path: Source,
    *,
    label: Label | None = None,
    level: float | None = None,
    spacing: float | Iterable[float] | None = None,
    frame: int | Literal["all"] | None = None,
    channel: int | None = None,
    mid_surface: bool = False,
    interfaces: bool = False,
    stride: int | None = None,
    smoothing_length: float | None = None,
    largest: int | None = None,
    keep_voxels: bool = False,
) -> Mesh | list[Surface]:
    """Read a mesh in any format that the command does, gzipped or not.

    The vertices keep the file's order, and polygons are cut into triangles. A 3D image gives its `Surface`,
    or with `frame="all"` a list of one for each frame.

    Args:
        path: The file, its content, or a file object in binary mode.

    Raises:
        OSError: If the file cannot be read.
        ReadError: If it holds no valid surface.
    """
    keywords = dict(locals())
    source = _source(keywords.pop("path"))
    if frame == "all" and isinstance(source, str | PathLike):
        return _frames(source, keywords)
    answer = call(_native.read, source, keywords)
    if "image" in answer:
        return as_surface(answer)
    normals = answer["corner_normals"].reshape(-1, 3, 3) if "corner_normals" in answer else answer.get("vertex_normals")
    return Mesh(answer["vertices"], answer["faces"], normals=normals)


def _frames(path: str | PathLike[str], keywords: dict[str, Any]) -> list[Surface]:
    film = call(_native.film, path, dict(keywords))
    shared = keywords | {"smoothing_length": film["smoothing_length"]}
    answers = [call(_native.read, path, shared | {"frame": frame}) for frame in range(1, film["frames"] + 1)]
    if "image" not in answers[0]:
        raise SettingError("this is a mesh, and only an image has frames; leave out frame")
    return [as_surface(answer) for answer in answers]


def _source(path: Source) -> str | PathLike[str] | tuple[bytes, str]:
    """A path, or the content of a file with its name."""
    if isinstance(path, str | PathLike):
        return path
    content = path if isinstance(path, bytes | bytearray | memoryview) else path.read()
    if isinstance(content, str):
        raise TypeError("the file must be opened in binary mode")
    return bytes(content), str(getattr(path, "name", "the data"))


def write(
    path: str | PathLike[str],
    vertices: ArrayLike | Mesh,
    faces: ArrayLike | None = None,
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
        normals: One for each vertex. By default those that a `Mesh` has there.
        values: Named arrays with a row for each vertex.
        format: Write this format, whatever the extension.
        ascii: Write text where the format has a binary form too.
    """
    mesh = mesh_input(vertices, faces)
    tables = [(name, _table(array, name, len(mesh.vertices))) for name, array in (values or {}).items()]
    if normals is None and isinstance(vertices, Mesh) and getattr(vertices.normals, "ndim", 0) == 2:
        normals = vertices.normals
    at_vertices = None if normals is None else reals(triples(normals, "normals"))
    call(_native.write, path, mesh, dict(normals=at_vertices, values=tables, format=format, ascii=ascii))


def _table(values: ArrayLike, name: str, rows: int) -> Reals:
    array = numbers(values, name, "fiub")
    if array.shape[:1] != (rows,):
        raise MeshError(f"{name} must have a row for each of the {rows} vertices, not the shape {array.shape}")
    return reals(array.reshape(rows, -1))
