"""Tune the server's process for many short scripts on threads."""

import ctypes
import gc
import os
import platform
import sys
from functools import cache

from threadpoolctl import threadpool_limits

_ARENA_MAX = -8  # M_ARENA_MAX of malloc.h


def switch_seconds(system: str) -> float:
    """The thread that sends messages needs Python's lock many times for each, and by default waits
    5 ms for it every time. Windows waits in whole milliseconds, so there less would spin.
    """
    return 0.002 if system == "win32" else 0.0005


def switch_threads(often: bool) -> None:
    """In a full room, messages cost less if they are left to gather for Python's usual 5 ms."""
    sys.setswitchinterval(switch_seconds(sys.platform) if often else 0.005)


def before_imports() -> None:
    switch_threads(often=True)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its idle threads spin, and our matrices are small


@cache
def tune() -> None:
    """Once the model's libraries have been imported."""

    before_imports()
    threadpool_limits(1)
    # With a heap for each thread, a full room would hold twice the memory.
    os.environ["ARROW_DEFAULT_MEMORY_POOL"] = "system"

    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_ARENA_MAX, 2)
    gc.freeze()  # full collections then skip the libraries' half a million objects
    # By default they come every few seconds in a full room, and stop everyone while they last.
    gc.set_threshold(20_000, 10, 10)
