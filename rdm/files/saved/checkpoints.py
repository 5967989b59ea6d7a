"""The finished replicates of a long run, one line each, so that it can resume.

The format is in docs/files.md.
"""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

from pydantic import BaseModel, NonNegativeInt, ValidationError

from rdm.errors import InputError
from rdm.files.rules.rows import rule_records
from rdm.files.safe_writing import write_file
from rdm.files.sources import naming
from rdm.mse.experiment import Experiment, ReplicateId
from rdm.mse.loop import Replicate

FORMAT = 2
_KIND = "rdm loop"


class _Line(BaseModel):
    strategy: NonNegativeInt
    replicate: NonNegativeInt
    run: dict[str, list[float]]

    @property
    def shape(self) -> frozenset[tuple[str, int]]:
        """The name and length of each series, which all of a run's replicates share."""
        return frozenset((name, len(values)) for name, values in self.run.items())


@dataclass(frozen=True)
class Checkpoint:
    """A closed-loop run's finished replicates. Format 1 has no `settings`, `release` or `data`."""

    replicates: dict[ReplicateId, Replicate]
    settings: dict[str, Any] | None
    release: str
    data: str  # the fishery's checksum
    damaged_lines: list[int]  # numbered from 1; their replicates are not in `replicates`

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
        first, *rest = _whole_lines(raw).split(b"\n")
        try:
            head = json.loads(first)
            is_ours, is_newer = head["kind"] == _KIND, head["format"] > FORMAT
            settings = None if is_newer or head["format"] == 1 else dict(head["settings"])
        except (ValueError, KeyError, TypeError):
            is_ours = False
        lines = _sound_lines(rest)
        if not is_ours:
            cause = (
                "line 1, with the run's settings, is damaged"
                if lines
                else "this is not a checkpoint"
            )
            raise InputError(f"{cause}, so it is left as it is; choose another file")
        if is_newer:
            raise InputError("it comes from a newer release; update to resume it")
    replicates = {(line.strategy, line.replicate): line.run for line in lines.values()}
    damaged = [at for at, text in enumerate(rest, start=2) if text.strip() and at not in lines]
    return Checkpoint(replicates, settings, head.get("release", ""), head.get("data", ""), damaged)


def _sound_lines(texts: list[bytes]) -> dict[int, _Line]:
    """Parse the lines after the first, by number, leaving out any that is unlike most."""
    lines = {}
    for number, text in enumerate(texts, start=2):
        with suppress(ValidationError):
            lines[number] = _Line.model_validate_json(text)
    shapes = Counter(line.shape for line in lines.values())
    usual = max(shapes, key=shapes.__getitem__, default=None)
    return {number: line for number, line in lines.items() if line.shape == usual}


def start(path: Path, experiment: Experiment) -> None:
    """Write a new checkpoint that holds only an experiment's settings."""
    head = {
        "kind": _KIND,
        "format": FORMAT,
        "release": version("recreational-demand-model"),
        "data": experiment.fishery.checksum,
        "settings": _settings(experiment),
    }
    write_file(path, json.dumps(head).encode() + b"\n")


def repair(path: Path, stored: Checkpoint) -> None:
    """Drop a cut-off last line, so that more can be appended, and any damaged lines.

    A checkpoint with damaged lines is first kept as a backup.
    """
    with _using(path):
        whole = _whole_lines(raw := path.read_bytes())
        if whole != raw:
            with path.open("r+b") as file:
                file.truncate(len(whole))
    if stored.damaged_lines:
        lines = enumerate(whole.split(b"\n"), start=1)
        write_file(path, b"\n".join(text for at, text in lines if at not in stored.damaged_lines))


def append(path: Path, replicates: Mapping[ReplicateId, Replicate]) -> None:
    """Add finished replicates to a checkpoint, one to a line."""
    with _using(path), path.open("ab") as file:
        for (strategy, number), run in replicates.items():
            line = {"strategy": strategy, "replicate": number, "run": run}
            file.write(json.dumps(line).encode() + b"\n")
