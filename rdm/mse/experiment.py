"""Many replicates of several strategies: here, on every core, or on a Dask cluster."""

import logging
import pickle
import warnings
from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache

from threadpoolctl import threadpool_limits

from rdm.demand.engine import Engine
from rdm.demand.trips.occasions import enough_occasions
from rdm.errors import InputError, whole_number
from rdm.fishery.description import Market
from rdm.fishery.fishery import Fishery
from rdm.mse.loop import Replicate, replicate
from rdm.mse.operating_model import OperatingModel
from rdm.mse.strategy import Strategy
from rdm.regulations.rules import Rules
from rdm.scenarios.assumptions import MAX_YEARS, Assumptions
from rdm.search import free
from rdm.search.percent_change import Approach
from rdm.utils import resources
from rdm.utils.formatting import counted

_CHUNK = 5
_BYTES_A_WORKER = 400_000_000  # its libraries and its own copy of the model, with some to spare
_log = logging.getLogger(__name__)
_CANDIDATE_OBJECTIVES = {"percent-change": "Smallest change", "search": "Most benefit"}
ReplicateId = tuple[int, int]
"""A strategy's position, and a replicate's number."""
_Batches = Generator[dict[ReplicateId, Replicate], None, None]


@dataclass(frozen=True, eq=False)
class Experiment:
    """A closed loop's settings: the stock, its first rules, the strategies and the size."""

    fishery: Fishery
    assumptions: Assumptions
    species: str
    rules: Rules
    approach: Approach
    strategies: tuple[Strategy, ...]
    replicates: int
    years: int = MAX_YEARS
    market: Market | None = None  # in place of the fishery's

    def __post_init__(self) -> None:
        whole_number("replicates", self.replicates, 1, 10_000)
        whole_number("years", self.years, 2, MAX_YEARS)


def _package(engine: Engine, experiment: Experiment) -> bytes:
    """Pickle what a worker needs. Candidate rules are found once, here, and shared."""
    kinds = sorted({each.anglers for each in experiment.strategies} & set(_CANDIDATE_OBJECTIVES))
    given = engine, experiment.assumptions, experiment.species, experiment.rules
    candidate_rules = {
        kind: free.rules_by_harvest_level(*given, _CANDIDATE_OBJECTIVES[kind]) for kind in kinds
    }
    return pickle.dumps((experiment, candidate_rules))


@lru_cache(maxsize=2)
def _unpack(package: bytes) -> tuple[Experiment, OperatingModel]:
    experiment, candidate_rules = pickle.loads(package)
    # Half the usual pool keeps a quick run quick, and its sampling error in dollars near 1%.
    engine = Engine(experiment.fishery, enough_occasions(experiment.fishery) // 2)
    given = experiment.assumptions, experiment.species, experiment.rules
    return experiment, OperatingModel(engine, *given, candidate_rules, experiment.approach)


def _work(package: bytes, keys: list[ReplicateId]) -> dict[ReplicateId, Replicate]:
    # One thread, so that sums are taken in the same order wherever this runs.
    with threadpool_limits(1):
        experiment, model = _unpack(package)
        return {
            k: replicate(model, experiment.strategies[k[0]], k[1], experiment.years) for k in keys
        }


def _on_cores(package: bytes, chunks: list[list[ReplicateId]], workers: int) -> _Batches:
    from joblib import Parallel, delayed

    parallel = Parallel(workers, return_as="generator_unordered", batch_size=1)
    warnings.filterwarnings("ignore", ".*You could benefit from adjusting")  # on being cancelled
    yield from parallel(delayed(_work)(package, keys) for keys in chunks)


def _on_cluster(package: bytes, chunks: list[list[ReplicateId]], scheduler: str) -> _Batches:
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


def worker_count(wanted: int) -> int:
    """Return the processes to use: those `wanted` (0 for all), within the cores and the memory."""
    if wanted == 1:
        return 1
    most = resources.most_workers(_BYTES_A_WORKER)
    if wanted > most:
        _log.info("Using %s, as the cores and memory allow no more.", counted(most, "worker"))
    return min(wanted or most, most)


def rerun(
    engine: Engine, experiment: Experiment, keys: list[ReplicateId]
) -> dict[ReplicateId, Replicate]:
    """Run a few chosen replicates, in this process."""
    return _work(_package(engine, experiment), keys)


def run(
    engine: Engine,
    experiment: Experiment,
    workers: int = 0,
    scheduler: str | None = None,
    done: Mapping[ReplicateId, Replicate] | None = None,
    report: Callable[[dict[ReplicateId, Replicate], float], object] = lambda *_: None,
) -> dict[ReplicateId, Replicate]:
    """Run every replicate of every strategy.

    Args:
        workers: How many processes at most. 0 is as many as fit.
        scheduler: The address of a Dask scheduler, to use in place of local processes.
        done: Replicates that need not be run again.
        report: Given each batch of new replicates, and the share that is finished. If it raises,
            the rest are cancelled.
    """
    keys = [(s, n) for n in range(experiment.replicates) for s in range(len(experiment.strategies))]
    results = {key: (done or {})[key] for key in keys if key in (done or {})}
    left = [key for key in keys if key not in results]
    chunks = [left[at : at + _CHUNK] for at in range(0, len(left), _CHUNK)]
    package = _package(engine, experiment)
    batches = (
        _on_cluster(package, chunks, scheduler)
        if scheduler
        else _on_cores(package, chunks, worker_count(workers))
    )
    with closing(batches):
        for batch in batches:
            results |= batch
            report(batch, len(results) / len(keys))
    return {key: results[key] for key in keys}
