"""How much the machine, or its container, has room for: worker processes, and memory."""

import math
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

_CGROUP_ROOT = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")


class _MemoryFiles(NamedTuple):
    folder: str
    limit: str
    usage: str
    reclaimable: str  # a line of memory.stat: cached files, which count as used but can be freed


# By the controller that /proc/self/cgroup names, which is blank in version 2.
_CGROUP_VERSIONS = {
    "": _MemoryFiles("", "memory.max", "memory.current", "inactive_file"),
    "memory": _MemoryFiles(
        "memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"
    ),
}


def usable_cores() -> int:
    """Count the cores that the machine, the process's affinity and any container's quota allow."""
    from joblib import cpu_count  # slow to import

    return int(cpu_count())


def free_memory_bytes() -> int:
    """Return the least free memory of the machine and of this process's control groups."""
    return min([int(psutil.virtual_memory().available), *_left_in_control_groups()])


def address_space_bytes() -> float:
    """Return the memory that this process may reserve, which `ulimit -v` limits on Linux."""
    if not hasattr(psutil, "RLIMIT_AS"):
        return math.inf
    limit, _ = psutil.Process().rlimit(psutil.RLIMIT_AS)
    return math.inf if limit == psutil.RLIM_INFINITY else float(limit)


def most_workers(bytes_each: int) -> int:
    """Count the workers that the cores and the free memory allow, and at least one."""
    return max(min(usable_cores(), free_memory_bytes() // bytes_each), 1)


def _left_in_control_groups() -> Iterator[int]:
    for line in _read(_OWN_CGROUPS).splitlines():
        _, controller, own = line.split(":", 2)
        if (files := _CGROUP_VERSIONS.get(controller)) is None:
            continue
        group = PurePosixPath(own.lstrip("/"))
        for each in (group, *group.parents):  # a parent's limit binds too
            folder = _CGROUP_ROOT / files.folder / each
            limit, usage = _read(folder / files.limit), _read(folder / files.usage)
            if limit.isdecimal() and usage.isdecimal():
                counts = dict(row.split() for row in _read(folder / "memory.stat").splitlines())
                yield int(limit) - int(usage) + int(counts.get(files.reclaimable, 0))


def _read(path: Path) -> str:
    """Read a file, or return "" if there is none, as on Windows and macOS."""
    try:
        return path.read_text("utf-8").strip()
    except OSError:
        return ""
