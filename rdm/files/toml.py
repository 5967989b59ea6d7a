"""Read and validate TOML files that carry a format number."""

import tomllib
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from rdm.errors import InputError
from rdm.files.sources import Source, naming, read_text

_Model = TypeVar("_Model", bound=BaseModel)


def read_toml(path: Source, model: type[_Model], newest_format: int) -> tuple[_Model, int]:
    """Return a file's content, validated as `model`, and its format number."""
    with naming(path):
        content = toml_content(path)
        version = checked_format(content.pop("format", None), newest_format)
        return validated(model, content), version


def toml_content(path: Source) -> dict[str, Any]:
    """Parse a TOML file, or raise `InputError`."""
    try:
        return tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"this is not valid TOML: {error}") from None


def checked_format(version: object, newest: int) -> int:
    """Return a TOML file's format number, or raise `InputError` if it is missing or too new."""
    if type(version) is not int or version < 1:
        raise InputError(f"it must start with the line: format = {newest}")
    if version > newest:
        raise InputError(f"it is in format {version}, from a newer release; update to open it")
    return version


def validated(model: type[_Model], content: object) -> _Model:
    """Validate content as a pydantic model, or raise `InputError` with its first problem."""
    try:
        return model.model_validate(content)
    except ValidationError as error:
        raise InputError(first_problem(error)) from None


def first_problem(error: ValidationError) -> str:
    """Describe one validation error, preferring an unknown key to the missing key it misspells."""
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
