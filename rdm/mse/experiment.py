"""Many replicates of several strategies: here, on every core, or on a Dask cluster."""

import hashlib
import pickle
import warnings
from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property, lru_cache
from importlib.metadata import version

from threadpoolctl import threadpool_limits

from rdm.demand.engine import Engine
from rdm.demand.occasions import enough_occasions
from rdm.errors import InputError, whole_number
from rdm.fishery.fishery import Fishery
from rdm.mse.loop import Loop, Run, Strategy, replicate
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import MAX_YEARS, Assumptions
from rdm.search import find
from rdm.search.percent_change import Approach

_CHUNK = 5
_LADDER_AIMS = {"percent-change": "Smallest change", "search": "Most benefit"}
Key = tuple[int, int]
"""A strategy's position, and a replicate's number."""
_Done = Generator[dict[Key, Run], None, None]


@dataclass(frozen=True, eq=False)
class Experiment:
    fishery: Fishery
    assumptions: Assumptions
    species: str
    rules: Rules
    approach: Approach
    strategies: tuple[Strategy, ...]
    replicates: int
    years: int = MAX_YEARS

    def __post_init__(self) -> None:
        whole_number("replicates", self.replicates, 1, 10_000)
        whole_number("years", self.years, 2, MAX_YEARS)

    @cached_property
    def fingerprint(self) -> str:
        """Of everything that decides a replicate's result."""
        parts = (
            version("recreational-demand-model"),
            self.fishery.about,
            self.assumptions,
            self.species,
            self.rules.rows(),
            self.approach,
        )
        digest = hashlib.sha256(repr((*parts, self.strategies, self.years)).encode())
        digest.update(self.fishery.checksum.encode())
        return digest.hexdigest()


def _package(engine: Engine, experiment: Experiment) -> bytes:
    """All that a worker needs. The ladders are found once, here, so that all workers share them."""
    kinds = sorted({each.anglers for each in experiment.strategies} & set(_LADDER_AIMS))
    given = engine, experiment.assumptions, experiment.species, experiment.rules
    return pickle.dumps(
        (experiment, {kind: find.ladder(*given, _LADDER_AIMS[kind]) for kind in kinds})
    )


@lru_cache(maxsize=2)
def _unpack(package: bytes) -> tuple[Experiment, Loop]:
    experiment, ladders = pickle.loads(package)
    # Half the usual pool keeps a quick run quick, and its sampling error in dollars near 1%.
    engine = Engine(experiment.fishery, enough_occasions(experiment.fishery) // 2)
    given = experiment.assumptions, experiment.species, experiment.rules
    return experiment, Loop(engine, *given, ladders, experiment.approach)


def _work(package: bytes, keys: list[Key]) -> dict[Key, Run]:
    # One thread, so that sums are taken in the same order wherever this runs.
    with threadpool_limits(1):
        experiment, loop = _unpack(package)
        return {
            k: replicate(loop, experiment.strategies[k[0]], k[1], experiment.years) for k in keys
        }


def _on_cores(package: bytes, chunks: list[list[Key]], workers: int) -> _Done:
    from joblib import Parallel, delayed

    parallel = Parallel(workers or -1, return_as="generator_unordered", batch_size=1)
    warnings.filterwarnings("ignore", ".*You could benefit from adjusting")  # on being cancelled
    yield from parallel(delayed(_work)(package, keys) for keys in chunks)


def _on_cluster(package: bytes, chunks: list[list[Key]], scheduler: str) -> _Done:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("a scheduler needs the dask extra: pip install '.[dask]'") from None
    try:
        client = Client(scheduler, timeout=10)
    except (OSError, ValueError):
        raise InputError(f"no Dask scheduler answers at {scheduler}") from None
    with client:
        shared = client.scatter(package, broadcast=True, hash=False)
        futures = [client.submit(_work, shared, keys, pure=False) for keys in chunks]
        yield from (future.result() for future in as_completed(futures))


def run(
    engine: Engine,
    experiment: Experiment,
    workers: int = 0,
    scheduler: str | None = None,
    done: Mapping[Key, Run] | None = None,
    report: Callable[[dict[Key, Run], float], object] = lambda *_: None,
) -> dict[Key, Run]:
    """Every replicate that is not already `done`. No `workers` means every core.

    `report` is given each lot of new results and the share that is finished. If it raises, the rest
    are cancelled.
    """
    keys = [(s, n) for n in range(experiment.replicates) for s in range(len(experiment.strategies))]
    results = {key: (done or {})[key] for key in keys if key in (done or {})}
    left = [key for key in keys if key not in results]
    chunks, package = (
        [left[at : at + _CHUNK] for at in range(0, len(left), _CHUNK)],
        _package(engine, experiment),
    )
    lots = (
        _on_cluster(package, chunks, scheduler)
        if scheduler
        else _on_cores(package, chunks, workers)
    )
    with closing(lots):
        for lot in lots:
            results |= lot
            report(lot, len(results) / len(keys))
    return {key: results[key] for key in keys}
