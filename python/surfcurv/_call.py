"""Calls the native module, and passes on what it has to say."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from . import _native
from ._arrays import MeshInput, mesh_input
from ._errors import warn

Function = TypeVar("Function", bound=Callable[..., Any])


def call(function: Callable[..., dict[str, Any]], *arguments: object) -> dict[str, Any]:
    """The answer of a native function, with its warnings issued."""
    answer = function(*arguments)
    for warning in answer.pop("warnings", []):
        warn(**warning)
    return answer


def run(command: str, arguments: dict[str, Any], faces: str = "faces") -> dict[str, Any]:
    """Runs a command on the `locals()` of its function. `faces` is the name of the parameter with the triangles."""
    return call(_native.run, command, *mesh_and_keywords(arguments, faces))


def mesh_and_keywords(arguments: dict[str, Any], faces: str = "faces") -> tuple[MeshInput, dict[str, Any]]:
    keywords = {name: value for name, value in arguments.items() if name not in ("vertices", faces, "options")}
    keywords.update(arguments.get("options", {}))
    mesh, normals = arguments["vertices"], keywords.get("normals")
    if normals is not None and not isinstance(normals, str):
        keywords["normals"] = "given"
    elif "given" in (normals, keywords.get("method")):
        normals = getattr(mesh, "normals", None)
    else:
        normals = None
    return mesh_input(mesh, arguments[faces], normals), keywords


def documented(*settings: str) -> Callable[[Function], Function]:
    """Adds to a docstring the help of each option of these settings, as the library declares it."""

    def add(function: Function) -> Function:
        parameters = inspect.signature(function).parameters
        lines = [inspect.cleandoc(function.__doc__ or ""), "", "Keyword Args:"]
        for name, text, choices in (option for own in settings for option in _native.options(own)):
            if name in parameters or "options" in parameters:
                lines += textwrap.wrap(f"{name}: {text}", 116, initial_indent=" " * 4, subsequent_indent=" " * 8)
                lines += [f'        "{choice}": {meaning}.' for choice, meaning in choices]
        function.__doc__ = "\n".join(lines)
        return function

    return add
