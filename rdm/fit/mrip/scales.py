"""The survey's scales, which must not be mixed: NOAA recalibrated it in 2018, and again in 2026."""

import datetime as dt
from collections.abc import Mapping, Set

from rdm.errors import Note, OptionError
from rdm.utils.formatting import some_of

_OLD, _EITHER = "before-2018", "2018-or-2026"
SCALE_LABELS = {
    _OLD: "the old scale, from before the recalibration of 2018",
    "2018": "the scale of the 2018 recalibration",
    _EITHER: "the scale of 2018 or of 2026",
    "2026": "the scale of the 2026 revision",
}
_RECALIBRATED = dt.date(2018, 7, 1)
_YEAR_REVISED = 2026  # we lack the day, so a file published in that year may be on either scale


def scale_when(published: dt.date) -> str:
    """Return the scale of a file that was published on a day, as a key of `SCALE_LABELS`."""
    if published.year == _YEAR_REVISED:
        return _EITHER
    if published < _RECALIBRATED:
        return _OLD
    return "2018" if published.year < _YEAR_REVISED else "2026"


def known_scale(scales: Set[str]) -> str:
    """Return the one scale that some files are known to be on, or "" if there is none."""
    return next(iter(scales)) if len(scales) == 1 and _EITHER not in scales else ""


def scales_of_files(by_file: Mapping[str, str], may_mix: bool, note: Note) -> frozenset[str]:
    """Return the scales that the files show. Refuse any that differ, and note any in doubt."""
    files: dict[str, list[str]] = {}
    for name, scale in by_file.items():
        files.setdefault(scale, []).append(name)
    if undated := files.pop("", []):
        which = some_of(undated, most=3) if files else "these files"
        note(
            f"There is no date of publication in {which}, so the survey's old and recalibrated "
            "scales cannot be told apart there."
        )
    if _EITHER in files:
        note(
            f"We cannot tell the scale of {some_of(files[_EITHER], most=4)}, published in 2026, "
            "because we lack the day of NOAA's revision in that year. Check that it is the scale "
            "of any other files, stock or limit that you use."
        )
    if _differ(files.keys()):
        each = [
            f"{some_of(names, most=2)} on {SCALE_LABELS[scale]}" for scale, names in files.items()
        ]
        refuse_or_note_mixing(
            f"the files are on different scales: {'; '.join(each)}", may_mix, note
        )
    return frozenset(files)


def check_donors_scale(ours: Set[str], theirs: str, donor: str, may_mix: bool, note: Note) -> None:
    """Refuse a donor fishery on another scale than the files, and note one that states none."""
    if not theirs:
        note(
            f"The fishery {donor} does not state its survey_scale. Check that its stock and limits "
            "are on the scale of these files."
        )
    elif others := [SCALE_LABELS[scale] for scale in sorted(ours) if _differ({scale, theirs})]:
        how = (
            f"the files are on {some_of(others)}, but the stock and limits of {donor} are on "
            f"{SCALE_LABELS[theirs]}"
        )
        refuse_or_note_mixing(how, may_mix, note)


def _differ(scales: Set[str]) -> bool:
    return len(scales - {_EITHER}) > 1 or {_OLD, _EITHER} <= scales


def refuse_or_note_mixing(how: str, may_mix: bool, note: Note) -> None:
    """Raise `OptionError` for mixed scales, as `how` describes, or just note it if `may_mix`."""
    if not may_mix:
        raise OptionError(
            f"{how}. Their totals cannot be compared; download them all again, or ask for "
            "`mix_scales`"
        )
    note(f"As was asked, {how}.")
