"""Run a closed loop from its checkpoint, which may come from an earlier release.

Whether old and new replicates can be mixed is tested, not guessed from a version number: some of
the stored ones are run again, and must come out the same.
"""

import logging
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from rdm.demand.engine import Engine
from rdm.errors import InputError, OptionError
from rdm.files.saved import checkpoints
from rdm.files.saved.checkpoints import Checkpoint
from rdm.mse.experiment import Experiment, ReplicateId, rerun
from rdm.mse.loop import Replicate
from rdm.utils.formatting import counted, some_of

Replicates = dict[ReplicateId, Replicate]
Runner = Callable[[Replicates, Callable[[Replicates], object]], Replicates]
"""A function that finishes a run, given the replicates done and a callback for each new batch."""

_SAME_WITHIN = 1e-6  # relative; another processor may round differently
_log = logging.getLogger(__name__)


def run_with_checkpoint(
    engine: Engine, experiment: Experiment, path: Path, as_stored: bool, run: Runner
) -> tuple[Replicates, list[str]]:
    """Start or resume a checkpoint. Return the replicates, with cautions about the file."""
    stored = checkpoints.read_checkpoint(path)
    if stored is None:
        if as_stored:
            raise InputError(f"{path}: there is no checkpoint to read")
        checkpoints.start(path, experiment)
        return run({}, lambda batch: checkpoints.append(path, batch)), []

    _refuse_another_run(path, stored, experiment)
    if as_stored:
        why = "its replicates were not checked against these settings and this release"
    elif _is_reproduced(engine, experiment, stored.replicates):
        checkpoints.repair(path, stored)
        if stored.replicates:
            _log.info(
                "Resuming with %s already done.", counted(len(stored.replicates), "replicate")
            )
        done = run(stored.replicates, lambda batch: checkpoints.append(path, batch))
        return done, _damage(path, stored, "run again")
    else:
        why = _changed_by_an_upgrade(path, stored, experiment)
    complete = _complete_replicates(path, stored, experiment, why)
    count = counted(len(complete) // len(experiment.strategies), "replicate")
    return complete, [
        f"The checkpoint {path} was read but not extended, because {why}. These figures are from "
        f"its {count} of each strategy. To run afresh, choose another file.",
        *_damage(path, stored, "left out"),
    ]


def _damage(path: Path, stored: Checkpoint, fate: str) -> list[str]:
    """Return a caution that names a checkpoint's damaged lines and what became of them, if any."""
    if not (lines := stored.damaged_lines):
        return []
    which = f"lines {some_of(lines)} were" if len(lines) > 1 else f"line {lines[0]} was"
    return [f"In the checkpoint {path}, {which} damaged. What was stored there was {fate}."]


def _refuse_another_run(path: Path, stored: Checkpoint, experiment: Experiment) -> None:
    setting = stored.other_setting(experiment)
    for (strategy, _), replicate in stored.replicates.items():
        if strategy >= len(experiment.strategies):
            setting = setting or "strategies"
        if any(len(values) != experiment.years for values in replicate.values()):
            setting = setting or "years"
    if setting:
        raise InputError(
            f"{path}: it is from a run with other settings (the {setting}); choose another file"
        )


def _changed_by_an_upgrade(path: Path, stored: Checkpoint, experiment: Experiment) -> str:
    """Say why a checkpoint is not reproduced, or raise if the cause may be the user's input."""
    if stored.settings is None:
        raise OptionError(
            f"{path}: its {counted(len(stored.replicates), 'replicate')} cannot be extended, "
            "because running some again gives other results. It is from a run with other settings "
            "or data, or from a release whose model differs, and format 1 does not record which. "
            "If these were its settings, add `as_stored` to read it; or choose another file"
        )
    if stored.data != experiment.fishery.checksum:
        raise OptionError(
            f"{path}: it is from a run with other data, as the fishery's files have changed since; "
            "choose another file, or add `as_stored` to read it"
        )
    return (
        f"the model or its bundled data have changed since release {stored.release} wrote it, so "
        "new replicates would not match"
    )


def _is_reproduced(engine: Engine, experiment: Experiment, stored: Replicates) -> bool:
    """Rerun each strategy's first and last stored replicates, and say whether they match."""
    sample: set[ReplicateId] = set()
    for strategy in range(len(experiment.strategies)):
        own = sorted(key for key in stored if key[0] == strategy)
        sample.update(own[:1], own[-1:])
    again = rerun(engine, experiment, sorted(sample))
    return all(_is_same(stored[key], again[key]) for key in sample)


def _is_same(stored: Mapping[str, list[float]], again: Mapping[str, list[float]]) -> bool:
    return all(
        name in stored and np.allclose(stored[name], values, rtol=_SAME_WITHIN, atol=0)
        for name, values in again.items()
    )


def _complete_replicates(
    path: Path, stored: Checkpoint, experiment: Experiment, why: str
) -> Replicates:
    """Return the replicates that every strategy finished, since comparisons are paired."""
    strategies = range(len(experiment.strategies))
    complete = {
        (strategy, number): stored.replicates[strategy, number]
        for number in range(experiment.replicates)
        if all((each, number) in stored.replicates for each in strategies)
        for strategy in strategies
    }
    if not complete:
        raise InputError(
            f"{path}: it cannot be extended, because {why}, and it has no replicate that every "
            "strategy finished; choose another file"
        )
    return complete
