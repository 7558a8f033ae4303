"""The classes of warnings and errors. Each instance has the `kind` that the command's JSON report would give."""

import inspect
import os
import warnings


class MeshWarning(UserWarning):
    """Any warning of this package.

    Attributes:
        kind: What happened, such as "reversed_faces".
        setting: The keyword that would change the outcome, if there is one.
        value: The value that the message gives for it, as text.
    """

    kind: str = ""
    setting: str | None = None
    value: str | None = None


class InputWarning(MeshWarning):
    """The input was incomplete, or was not read in full."""


class RepairWarning(MeshWarning):
    """Cleaning changed or ignored a part of the mesh."""


class DoubtWarning(MeshWarning):
    """An automatic choice could well have gone the other way."""


class LimitWarning(MeshWarning):
    """A tolerance or a limit was missed."""


class ResultWarning(MeshWarning):
    """The result has a flaw."""


class OutputWarning(MeshWarning):
    """The file cannot hold all of the result."""


class Error(Exception):
    """Any error of this package, except a `TypeError`, and an `OSError` where the system refused.

    Attributes:
        kind: What sort of thing went wrong, such as "invalid_setting". An `OSError` has it too.
        setting: The first keyword that the message names, if there is one.
    """

    kind: str = ""
    setting: str | None = None


class SettingError(Error, ValueError):
    """A keyword is out of range, or does not go with another."""

    kind = "invalid_setting"


class MeshError(Error, ValueError):
    """The arrays make no mesh ("invalid_mesh"), or the input cannot be worked on ("unusable")."""

    kind = "invalid_mesh"


class ReadError(Error, ValueError):
    """A file holds no valid surface. `line` is where a text file is at fault, counted from 1."""

    kind = "read"
    line: int | None = None


class WriteError(Error, ValueError):
    """The format cannot be written, or cannot hold the mesh."""

    kind = "write"


class ConvergenceError(Error, RuntimeError):
    """A linear system could not be solved to its tolerance."""

    kind = "not_converged"


FAMILIES = {family.__name__.removesuffix("Warning").lower(): family for family in MeshWarning.__subclasses__()}
KINDS = {own.kind: own for own in Error.__subclasses__()}


def warn(message: str, family: str, kind: str, setting: str | None = None, value: str | None = None) -> None:
    """Issues a warning at the user's line."""
    warning = FAMILIES[family](message)
    warning.kind, warning.setting, warning.value = kind, setting, value
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


def error(
    kind: str,
    message: str,
    setting: str | None = None,
    line: int | None = None,
    errno: int | None = None,
    cause: Exception | None = None,
) -> Exception:
    """The exception for an error of the native module."""
    made: Exception
    if errno is None:
        made = KINDS.get(kind, MeshError)(message)
    else:
        # Python picks the subclass, such as FileNotFoundError.
        made, cause = OSError(errno, message), OSError(errno, os.strerror(errno))
    vars(made).update(kind=kind, setting=setting)
    if isinstance(made, ReadError):
        made.line = line
    made.__cause__ = cause
    return made
