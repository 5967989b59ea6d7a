"""The finished replicates of a long run, one line each, so that it can resume.

The format is in docs/files.md.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import BaseModel, NonNegativeInt

from rdm.errors import InputError
from rdm.files.rules.rows import rule_records
from rdm.files.sources import naming
from rdm.mse.experiment import Experiment, ReplicateId
from rdm.mse.loop import Replicate

FORMAT = 2
_KIND = "rdm loop"


class _Line(BaseModel):
    strategy: NonNegativeInt
    replicate: NonNegativeInt
    run: dict[str, list[float]]


@dataclass(frozen=True)
class Checkpoint:
    """A closed-loop run's finished replicates. Format 1 has no `settings`, `release` or `data`."""

    replicates: dict[ReplicateId, Replicate]
    settings: dict[str, Any] | None
    release: str
    data: str  # the fishery's checksum

    def other_setting(self, experiment: Experiment) -> str | None:
        """Name the first recorded setting in which an experiment differs, or return None."""
        now = json.loads(json.dumps(_settings(experiment)))
        for name, stored in (self.settings or {}).items():
            if not _agrees(stored, now.get(name)):
                return name
        return None


def _agrees(stored: Any, now: Any) -> bool:
    if isinstance(stored, dict) and isinstance(now, dict):
        return all(_agrees(value, now.get(key)) for key, value in stored.items())
    if isinstance(stored, list) and isinstance(now, list):
        return len(stored) == len(now) and all(map(_agrees, stored, now))
    return bool(stored == now)


def _settings(experiment: Experiment) -> dict[str, Any]:
    return {
        "fishery": experiment.fishery.about.name,
        "species": experiment.species,
        "years": experiment.years,
        "strategies": [asdict(strategy) for strategy in experiment.strategies],
        "rules": rule_records(experiment.rules.rows()),
        "assumptions": asdict(experiment.assumptions),
        "approach table": [step._asdict() for step in experiment.approach.steps],
    }


@contextmanager
def _using(path: Path) -> Iterator[None]:
    with naming(path):
        try:
            yield
        except OSError as error:
            raise InputError(f"cannot be used ({error.strerror})") from None


def _whole_lines(raw: bytes) -> bytes:
    """Drop a last line that was cut off, as when a run is killed."""
    return raw[: raw.rfind(b"\n") + 1]


def read_checkpoint(path: Path) -> Checkpoint | None:
    """Read a checkpoint without changing it, or return None if the file is missing or empty."""
    with _using(path):
        if not (path.exists() and (raw := path.read_bytes())):
            return None
        try:
            head, *rest = map(json.loads, _whole_lines(raw).splitlines())
            is_ours, is_newer = head["kind"] == _KIND, head["format"] > FORMAT
            lines = [] if is_newer else [_Line.model_validate(line) for line in rest]
            settings = None if is_newer or head["format"] == 1 else dict(head["settings"])
        except (ValueError, KeyError, TypeError):
            is_ours = False
        if not is_ours:
            raise InputError(
                "this is not a checkpoint, so it is left as it is; choose another file"
            )
        if is_newer:
            raise InputError("it comes from a newer release; update to resume it")
    replicates = {(line.strategy, line.replicate): line.run for line in lines}
    return Checkpoint(replicates, settings, head.get("release", ""), head.get("data", ""))


def start(path: Path, experiment: Experiment) -> None:
    """Write a new checkpoint that holds only an experiment's settings."""
    head = {
        "kind": _KIND,
        "format": FORMAT,
        "release": version("recreational-demand-model"),
        "data": experiment.fishery.checksum,
        "settings": _settings(experiment),
    }
    with _using(path):
        path.write_bytes(json.dumps(head).encode() + b"\n")


def drop_cut_off_line(path: Path) -> None:
    """Truncate a checkpoint to its last whole line, so that more can be appended."""
    with _using(path):
        raw = path.read_bytes()
        if not raw.endswith(b"\n"):
            with path.open("r+b") as file:
                file.truncate(len(_whole_lines(raw)))


def append(path: Path, replicates: Mapping[ReplicateId, Replicate]) -> None:
    """Add finished replicates to a checkpoint, one to a line."""
    with _using(path), path.open("ab") as file:
        for (strategy, number), run in replicates.items():
            line = {"strategy": strategy, "replicate": number, "run": run}
            file.write(json.dumps(line).encode() + b"\n")
