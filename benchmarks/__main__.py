"""Print each timing beside its target. Name some groups to run only those."""

import importlib
import sys

GROUPS = (
    "demand",
    "stock",
    "search",
    "build",
    "survey",
    "loop",
    "commercial",
    "scale",
    "seeds",
    "slider",
    "room",
    "phones",
)

for group in sys.argv[1:] or GROUPS:
    for work, seconds, target in importlib.import_module(f"benchmarks.{group}").timings():
        verdict = (
            f"target {target:g} s: {'met' if seconds <= target else 'MISSED'}" if target else ""
        )
        print(f"{work:<68}{seconds:9.4f} s  {verdict}", flush=True)
