"""What the survey's files hold, for a terminal, a notebook or a page."""

from typing import Any

from rdm.fit.mrip import estimates
from rdm.fit.mrip.microdata import waves_in_words
from rdm.fit.mrip.scales import SCALE_LABELS
from rdm.fit.mrip.selection import Selection
from rdm.reports.tables import Block, Cell, Table
from rdm.utils.formatting import counted, label_of, quantity, some_of

_HEADINGS = ("Directed trips", "Harvest (fish)", "Released (fish)", "Harvest (lb)", "Fish a trip")


def survey_report(chosen: Selection) -> list[Block]:
    """Describe the files read, then tabulate each species' trips and catch by state."""
    data, whole = chosen.data, estimates.trip_totals(chosen).iloc[0]
    scale = f" They are on {SCALE_LABELS[data.scale]}." if data.scale else ""
    blocks: list[Block] = [
        f"{counted(len(data.files), 'file')} of {some_of(data.years, 12)}, "
        f"{waves_in_words(data.waves)}, hold {counted(len(data.trips), 'interview')} in "
        f"{some_of(data.states, 21)}.{scale}",
        f"They stand for {quantity(whole.trips, 'angler trips')}, of which "
        f"{quantity(whole.directed_trips)} first targeted or caught these species. Each figure "
        "below has its standard error in percent. One marked thin should not be trusted alone.",
    ]
    for name in chosen.species:
        by_state = estimates.catch_totals(chosen, name, ["state"]).to_dict("index")
        rows = [_row(state, row) for state, row in by_state.items() if row["directed_trips"]]
        if len(rows) != 1:
            rows.append(_row("All", estimates.catch_totals(chosen, name).to_dict("records")[0]))
        blocks.append(Table([label_of(name), *_HEADINGS], rows))
    return blocks


def _row(name: str, row: dict[str, Any]) -> list[str | Cell]:
    def with_error(measure: str) -> Cell:
        total, error = row[measure], row[f"{measure}_se"]
        return Cell(quantity(total), f"±{error / total:.0%}" if total else "")

    figures = map(with_error, ("directed_trips", *estimates.FISH))
    return [Cell(name, "thin" if row["thin"] else ""), *figures, f"{row['catch_per_trip']:.1f}"]
