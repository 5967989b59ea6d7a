"""TOML files that carry a format number."""

import tomllib
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from rdm.errors import InputError
from rdm.files.sources import Source, naming, read_text

_Model = TypeVar("_Model", bound=BaseModel)


def read_toml(path: Source, model: type[_Model], newest_format: int) -> tuple[_Model, int]:
    """The content, and its format."""
    with naming(path):
        content = toml_content(path)
        version = checked_format(content.pop("format", None), newest_format)
        return validated(model, content), version


def toml_content(path: Source) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"this is not valid TOML: {error}") from None


def checked_format(version: object, newest: int) -> int:
    if type(version) is not int or version < 1:
        raise InputError(f"it must start with the line: format = {newest}")
    if version > newest:
        raise InputError(f"it is in format {version}, from a newer release; update to open it")
    return version


def validated(model: type[_Model], content: object) -> _Model:
    try:
        return model.model_validate(content)
    except ValidationError as error:
        raise InputError(first_problem(error)) from None


def first_problem(error: ValidationError) -> str:
    """A misspelt key comes before the missing one that was meant."""
    problem = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    place = " ".join(f"#{part + 1}" if isinstance(part, int) else part for part in problem["loc"])
    cause = problem["msg"].removeprefix("Value error, ").replace("Input should be", "it must be")
    cause = cause.replace("less than or equal to", "at most")
    cause = cause.replace("greater than or equal to", "at least")
    if problem["type"] == "extra_forbidden":
        cause = "there is no such setting"
    if problem["type"] == "missing":
        cause = "it is needed, but not given"
    return f"{place}: {cause}" if place else cause
