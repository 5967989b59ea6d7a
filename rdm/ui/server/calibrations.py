"""Keep each bundled fishery's calibration beside the compiled code, for a quicker start.

Like that code it is only a cache, holds nothing of any visitor's, and may be deleted.
"""

import os
import pickle
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

import numba
import numpy as np
import pydantic
import scipy

from rdm.demand.engine import Engine
from rdm.demand.trips.plan import legal_part
from rdm.files.fisheries.folders import read_fishery
from rdm.utils.paths import DATA, PACKAGE


def calibrated_engine(name: str) -> Engine:
    folder, stamp = cache_folder(), _stamp()
    file = folder and folder / f"{name}.calibration"
    if file and (kept := _read(file, stamp)):
        return kept
    engine = Engine(read_fishery(name))
    calibration = engine.calibration()
    if file:
        _write(file, pickle.dumps(stamp) + pickle.dumps(calibration))
    return engine


def cache_folder() -> Path | None:
    """Numba's, whose files are pickles too, and so already have the same trust."""
    folder = cast(Any, legal_part).stats.cache_path
    return Path(folder) if folder else None


def _stamp() -> tuple[object, ...]:
    """Return what changes with our code, the libraries or any fishery, since tables are shared."""
    files = sorted([*PACKAGE.rglob("*.py"), *DATA.glob("*/*.*")])
    changes = [(str(file), (stat := file.stat()).st_mtime_ns, stat.st_size) for file in files]
    return sys.version, [each.__version__ for each in (numba, np, pydantic, scipy)], changes


def _read(file: Path, stamp: tuple[object, ...]) -> Engine | None:
    """Whatever is wrong with it, it can be made again."""
    with suppress(Exception), file.open("rb") as kept:
        if pickle.load(kept) == stamp:
            return Engine.from_calibration(pickle.load(kept))
    return None


def _write(file: Path, content: bytes) -> None:
    """Whole or not at all, since another server may be reading it."""
    draft = file.with_suffix(f".{os.getpid()}")
    try:
        draft.write_bytes(content)
        draft.replace(file)
    except OSError:
        with suppress(OSError):
            draft.unlink()
