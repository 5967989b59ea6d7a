"""Charts. Each is a function from a table to an Altair chart.

A submodule is imported on first use, as in `charts.year.fates`. Altair is slow to import, and the
dashboard's first numbers should not wait for it.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rdm.reports.charts import fit, lines, options, palette, stock, year

__all__ = ["fit", "lines", "options", "palette", "stock", "year"]


def __getattr__(name: str) -> ModuleType:
    if name not in __all__:
        raise AttributeError(name)
    return import_module(f"{__name__}.{name}")
