"""Array types, small array helpers, and the decorators that compile loops."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.errors import NumbaError
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function, **options: Any) -> _Function:
    """Compile a function with numba, caching it on disk and freeing Python's lock as it runs.

    Never `parallel=True`: Streamlit serves each visitor on a thread, and numba's fallback thread
    pool aborts when two threads enter it. A kernel calls only kernels of its own file, because
    numba's cache does not notice a change in another one. Prefer a loop to assigning one array to
    another, which takes seconds to compile.
    """
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}, **options}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the install folder nor the user's cache can be written
        return cast(_Function, numba.njit(**options)(function))
    if compiled is not function:  # which it is, with NUMBA_DISABLE_JIT
        compiled.compile = partial(_compile_despite_the_cache, compiled, compiled.compile)
    return cast(_Function, compiled)


def _compile_despite_the_cache(compiled: Any, compile_: Callable[[Any], Any], types: Any) -> Any:
    """Load or compile a kernel for some types, dropping a cache that cannot be read or written."""
    for _ in range(2):  # a damaged cache fails once in loading, and a full disk once in saving
        try:
            return compile_(types)
        except NumbaError:  # a fault in the kernel itself
            raise
        except Exception:  # unpickling a damaged file can raise anything
            for file in Path(compiled.stats.cache_path).glob(f"*.{compiled.__name__}-*.nb[ic]"):
                with suppress(OSError):
                    file.unlink()
    return compile_(types)  # what was compiled but not saved is still in memory


def summing_kernel(function: _Function) -> _Function:
    """Compile a `kernel` that may reorder sums and products, to work on several terms at once."""
    return kernel(function, fastmath={"contract", "reassoc"})


def quick_kernel(function: _Function) -> _Function:
    """Compile a `summing_kernel` that keeps Python's lock, for work shorter than regaining it."""
    return kernel(function, nogil=False, fastmath={"contract", "reassoc"})


def ratio(top: Any, bottom: Any, otherwise: float = 0.0) -> Floats:
    """Return `top / bottom`, with `otherwise` wherever the bottom is zero."""
    top, bottom = np.asarray(top), np.asarray(bottom)
    if bottom.all():
        return np.asarray(top / bottom, np.float64)
    zero = bottom == 0
    return np.where(zero, float(otherwise), top / np.where(zero, 1, bottom))


def shares(amounts: Floats) -> Floats:
    """Scale the last axis to sum to one. Rows of zeros stay zeros."""
    return ratio(amounts, amounts.sum(axis=-1, keepdims=True))


def nearest(present: Bools) -> Ints:
    """Return, for each position, the nearest position at which `present` is true."""
    where = np.flatnonzero(present)
    return np.asarray(where[np.abs(np.arange(present.size)[:, None] - where).argmin(axis=1)])
