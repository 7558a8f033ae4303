"""One table for many surfaces, and the distributions of their curvatures."""

from dataclasses import dataclass
from os import PathLike
from typing import Any

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Mesh, Reals
from ._call import call, mesh_and_keywords
from ._curvature import Curvature, native_arguments


@dataclass(frozen=True, eq=False)
class Histogram:
    """Area-weighted distributions on common bins, which leave out outliers.

    Attributes:
        edges: The bounds of the bins.
        names: One for each curve.
        densities: A row for each curve: each bin's share of the area, over its width.
    """

    edges: Reals
    names: list[str]
    densities: Reals


class Table:
    """The table of `--table`, with a row for each surface, or for each of its labels, walls or components."""

    def __init__(self) -> None:
        self._table = _native.Table()

    def add(self, name: str, vertices: ArrayLike | Mesh, faces: ArrayLike | None = None, **keywords: Any) -> Curvature:
        """Run `curvature` with these keywords, and add its rows under a name. If it raises, nothing is added."""
        arguments = native_arguments(dict(keywords, vertices=vertices, faces=faces))
        return Curvature(**call(self._table.add, name, *mesh_and_keywords(arguments)))

    @property
    def rows(self) -> list[dict[str, Any]]:
        """A dict for each row, as `pandas.DataFrame` takes them. An empty cell is None."""
        return _rows(self._table.cells())

    @property
    def junctions(self) -> list[dict[str, Any]]:
        """The rows of `--junctions`, for the same surfaces."""
        return _rows(self._table.junctions())

    def write(self, path: str | PathLike[str]) -> None:
        """Write it as CSV, whole or not at all."""
        self._table.write(path)

    def write_junctions(self, path: str | PathLike[str]) -> None:
        """Write the junctions as CSV, whole or not at all."""
        self._table.write_junctions(path)

    def histogram(self, field: str = "mean_curvature") -> Histogram:
        """The distribution of a curvature over each row."""
        found = self._table.histogram(field)
        return Histogram(found["edges"], found["names"], found["densities"].reshape(len(found["names"]), -1))

    def draw(self, path: str | PathLike[str], *fields: str) -> None:
        """Write the distributions as SVG, with a chart for each field: by default the mean curvature."""
        self._table.draw(path, list(fields or ["mean_curvature"]))


def _rows(cells: dict[str, Any]) -> list[dict[str, Any]]:
    return [dict(zip(cells["header"], row, strict=True)) for row in cells["rows"]]
