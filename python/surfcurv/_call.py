"""Calls the native module, and passes on what it has to say."""

import json
import re
import warnings
from collections.abc import Callable
from typing import Any

# A flag, and the value after it if that is a number or the name of a choice.
FLAG = re.compile(r"--([a-z][a-z-]*)(?: (\d(?:[\d.e-]*\d)?%?|auto|none|keep|flip|fem|paper|jet|given|distance)(?!\w))?")


class MeshWarning(UserWarning):
    """A repair that changes the result, an automatic choice in doubt, or a tolerance that was missed."""


def call(function: Callable[..., dict[str, Any]], *arguments: object) -> dict[str, Any]:
    """The answer of a native function, with its report parsed and its warnings issued at the user's line."""
    try:
        answer = function(*arguments)
    except ValueError as error:
        if not FLAG.search(str(error)):
            raise
        raise ValueError(as_keywords(str(error))) from None
    if "report" in answer:
        answer["report"] = json.loads(answer["report"])
    for message in answer["report"]["warnings"] if "report" in answer else answer.pop("warnings", []):
        warnings.warn(as_keywords(message), MeshWarning, stacklevel=3)
    return answer


def as_keywords(message: str) -> str:
    """The library names a setting by its flag, such as `--orient keep`. Here that is `orient='keep'`."""

    def keyword(flag: re.Match[str]) -> str:
        name, value = flag[1].replace("-", "_"), flag[2]
        if value is None:
            return name
        return f"{name}={value}" if value[0].isdigit() and value[-1] != "%" else f"{name}={value!r}"

    return FLAG.sub(keyword, message)
