"""The survey's scales. NOAA recalibrated the whole series in 2018, and revised it in 2026."""

from collections.abc import Mapping

import pandas as pd

from rdm.errors import Note, OptionError
from rdm.utils.formatting import some_of

IN_WORDS = {
    "before-2018": "the old scale, from before the recalibration of 2018",
    "2018": "the scale of the 2018 recalibration",
    "2026": "the scale of the 2026 revision",
}
_RECALIBRATED = pd.Timestamp("2018-07-01")
_REVISED = pd.Timestamp("2026-01-01")  # we lack the day, so any file of 2026 or later counts


def scale_of(table: pd.DataFrame) -> str:
    """By the date on which a file was published. Blank if it does not show."""
    written = table.get("date_published", pd.Series(dtype=str)).unique()[:20]
    dates = pd.to_datetime(pd.Series(written), errors="coerce", format="mixed", utc=True).dropna()
    if dates.empty:
        return "2018" if "wp_catch_precal" in table else ""
    published = dates.max().tz_localize(None)
    if published < _RECALIBRATED:
        return "before-2018"
    return "2018" if published < _REVISED else "2026"


def common_scale(by_file: Mapping[str, str], may_mix: bool, note: Note) -> str:
    """Blank if the files do not show it, or differ."""
    files: dict[str, list[str]] = {}
    for name, scale in by_file.items():
        files.setdefault(scale, []).append(name)
    if undated := files.pop("", []):
        which = some_of(undated, most=3) if files else "these files"
        note(
            f"There is no date of publication in {which}, so the survey's old and recalibrated "
            "scales cannot be told apart there."
        )
    if len(files) > 1:
        each = [f"{some_of(names, most=2)} on {IN_WORDS[scale]}" for scale, names in files.items()]
        mixed(f"the files are on different scales: {'; '.join(each)}", may_mix, note)
    return next(iter(files)) if len(files) == 1 else ""


def mixed(how: str, may_mix: bool, note: Note) -> None:
    if not may_mix:
        raise OptionError(
            f"{how}. Their totals cannot be compared; download them all again, or ask for "
            "`mix_scales`"
        )
    note(f"As was asked, {how}.")
