"""Libraries that are imported on first use, so that the dashboard's first numbers do not wait.

A module that names their types in its annotations needs `from __future__ import annotations`.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["pa", "pd", "special"]


class _Late:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> object:
        if name.startswith("_"):  # as when a tool inspects it
            raise AttributeError(name)
        setattr(self, name, found := getattr(import_module(self._module), name))
        return found


if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa
    from scipy import special
else:
    pa, pd, special = _Late("pyarrow"), _Late("pandas"), _Late("scipy.special")
